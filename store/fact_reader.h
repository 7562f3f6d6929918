/* What the parts of fact_file_read share: fact_file.c reads blocks, fact_tabs.c and fact_csv.c cut
 * them into cells, and fact_reader.c turns cells into values or messages. */
#ifndef OODDL_STORE_FACT_READER_H
#define OODDL_STORE_FACT_READER_H

#include "base/text.h"
#include "store/fact_file.h"

enum {
    BLOCK_PADDING = 64 /* so many bytes before and after a block may be read */
};

typedef struct {
    Heap *heap;    /* of the rows */
    Heap *scratch; /* of all else */
    ValueStore *values;
    const char *path;
    const FactSchema *schema;
    char separator;
    bool header_possible;
    bool warned_of_encoding;

    /* Whole lines, the last one with its line feed too. A parser takes what rows it can. */
    const char *block, *block_end;
    bool is_last_block;
    size_t lines_before; /* the block */

    VECTOR(Value) cells;
    size_t row_count;
    VECTOR(uint32_t) cell_ends; /* offsets into the block, for tab-separated files */
    Text unquoted;              /* the cells of one row, for CSV */
} FactReader;

typedef struct {
    String text;
    const char *start; /* in the block */
} Cell;

/* Only the first OODDL_MAX_ARITY + 1 cells are kept. */
typedef struct {
    Cell cells[OODDL_MAX_ARITY + 1];
    size_t count;
    const char *end; /* in the block, before the line end */
} Row;

static inline void row_add(Row *row, Cell cell) {
    if (row->count < COUNT_OF(row->cells))
        row->cells[row->count] = cell;
    row->count++;
}

/* These return where they stopped, and leave the number of lines taken in `*line_count`. */
const char *parse_tabs(FactReader *reader, size_t *line_count);
const char *parse_csv(FactReader *reader, size_t *line_count);

/* The general way to take a row: it skips a header, and fails on a wrong shape or type. */
void reader_add_row(FactReader *reader, const Row *row);
Value reader_cell_value(FactReader *reader, uint32_t column, Cell cell);
/* Warns, once for a file, if the block up to `end` is not UTF-8. */
void reader_check_encoding(FactReader *reader, const char *end);
Position reader_position(const FactReader *reader, const char *place);

#endif
