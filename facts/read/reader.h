/* What the parts of fact_file_read share.
 *
 *   layout.c    looks at the first lines for the separator, a title and a header
 *   parallel.c  takes blocks through the next two steps, on as many threads as there are
 *   scan.c      gives values to a block's usual rows, as far as it can without adding any
 *   reader.c    adds a block to the rows: new values, unusual rows, and messages
 */
#ifndef OODDL_FACTS_READ_READER_H
#define OODDL_FACTS_READ_READER_H

#include "base/text/text.h"
#include "facts/read/blocks.h"
#include "facts/read/schema.h"

/* Fixed before the first block is scanned. */
typedef struct {
    const FactSchema *schema;
    const ValueStore *values;
    Layout layout;
    bool repairs_encoding;
    /* Where a header has other columns or another order: its width, and each column's cell. */
    size_t header_width;
    const uint8_t *sources; /* else null */
} Scanning;

typedef struct {
    Heap *heap;    /* of the rows */
    Heap *scratch; /* of all else */
    ValueStore *values;
    const char *path;
    const FactSchema *schema;
    Scanning scanning;

    Lines lines; /* being added */
    size_t lines_before;
    bool may_have_header; /* one that was not recognised */
    bool warned_of_encoding;
    Text unquoted; /* one cell */
    TextBlock repaired;

    VECTOR(Value) cells;
    size_t row_count;
} FactReader;

/* Settles the layout from reader->lines, and returns how many lines stand before the data. */
uint64_t layout_detect(FactReader *reader);

/* `first` holds the cutter's preview. The file's size is zero if it is not a regular one. */
void pipeline_load(FactReader *reader, Cutter *cutter, TextBlock *first, size_t file_size);

/* It only reads the store: see value_find_strings. */
void block_scan(TextBlock *block, const Scanning *scanning);

/* Whether adding the block leaves the store fit for other threads to read meanwhile. */
bool reader_can_share(const FactReader *reader, const TextBlock *block);
void reader_add_block(FactReader *reader, TextBlock *block);

bool reader_is_blank(const FactReader *reader, const Layout *layout, const Row *row);
/* Of a place in reader->lines. */
Position reader_position(const FactReader *reader, const char *place);

static inline const char *column_name(const FactSchema *schema, uint32_t column) {
    return schema->column_names ? schema->column_names[column] : NULL;
}

#endif
