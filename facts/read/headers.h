/* Whether a row names the columns, or repeats the row that did. */
#ifndef OODDL_FACTS_READ_HEADERS_H
#define OODDL_FACTS_READ_HEADERS_H

#include "base/memory/heap.h"
#include "facts/read/rows.h"
#include "facts/read/schema.h"

static inline const char *column_name(const FactSchema *schema, uint32_t column) {
    return schema->column_names ? schema->column_names[column] : NULL;
}

static inline bool column_is_numeric(const FactSchema *schema, uint32_t column) {
    return schema->types[column] == CELL_INTEGER || schema->types[column] == CELL_FLOAT;
}

/* If so, a row of names or of empty cells cannot be data. */
bool schema_has_numbers(const FactSchema *schema);

/* "First Name" names first_name and firstName. */
bool header_names_column(const FactSchema *schema, String text, uint32_t column);
bool header_is_in_order(const FactSchema *schema, const Layout *layout, const Row *row);
/* Whether exactly one cell names each column. If so, `sources` says which. */
bool header_find_columns(const FactSchema *schema, const Row *row, uint8_t *sources);
bool row_is_header(const FactSchema *schema, const Layout *layout, const Row *row);

/* The row that stood before the data. Files that were joined end to end have it again. */
typedef struct {
    size_t count;
    Cell *cells;
    bool has_words; /* single letters are as likely to be data */
    /* By a cell's first byte, a bit for its length modulo 32: few cells of data pass both. */
    uint32_t lengths[UINT8_MAX + 1];
} FileHeader;

FileHeader *header_copy(Heap *heap, const Row *row);
/* The number of the cell with this text, in any letter case; or else the count of cells. */
size_t header_find(const FileHeader *header, String text);

/* For a cell as it stands in the file, perhaps in quotes. */
static inline bool header_has_cell(const FileHeader *header, String cell) {
    if (!(header->lengths[(uint8_t)cell.bytes[0]] >> cell.length % 32 & 1))
        return false;
    if (cell.bytes[0] == '"' && cell.length >= 2)
        cell = (String){cell.bytes + 1, cell.length - 2};
    return header_find(header, cell) < header->count;
}

typedef enum {
    REPEAT_NONE,
    REPEAT_ALIKE, /* the same names in another order, letter case or quoting */
    REPEAT_EXACT
} HeaderRepeat;

HeaderRepeat header_repeat(const FileHeader *header, const Row *row);

/* Quotes around the first cell alone say that a row of names is data. We write such rows so. */
static inline bool row_is_marked_as_data(const Row *row) {
    return row->count > 1 && row->cells[0].is_quoted && !row->cells[1].is_quoted &&
           row->cells[0].text.length > 0 && row->cells[1].text.length > 0;
}

#endif
