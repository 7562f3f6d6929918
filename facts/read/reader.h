/* What the parts of fact_file_read share.
 *
 *   layout.c    looks at the first lines for the separator, a title and a header
 *   suspects.c  warns of cells among them that are not read as they look
 *   parallel.c  takes blocks through the next two steps, on as many threads as there are
 *   scan.c      gives values to a block's usual rows, as far as it can without adding any
 *   reader.c    adds a block to the rows: new values, unusual rows, and messages
 *   doubts.c    warns of rows that may not be data, or not one row
 */
#ifndef OODDL_FACTS_READ_READER_H
#define OODDL_FACTS_READ_READER_H

#include "base/text/text.h"
#include "facts/read/blocks.h"
#include "facts/read/headers.h"

enum {
    SAMPLE_ROWS = 32
};

/* Fixed before the first block is scanned. */
typedef struct {
    const FactSchema *schema;
    const ValueStore *values;
    Layout layout;
    bool repairs_encoding;
    /* Where a header has other columns or another order: its width, and each column's cell. */
    size_t header_width;
    const uint8_t *sources;   /* else null */
    const FileHeader *header; /* or null */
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
    bool warned_of_encoding, warned_of_quote, warned_of_empty_row;
    bool warned_of_repeat[2]; /* of a header that was kept, and one that was skipped */
    size_t total_line; /* of the latest row, if that has a label such as "Total"; else zero */
    Text total_text;
    Text unquoted; /* one cell */
    TextBlock repaired;

    VECTOR(Value) cells;
    size_t row_count;
} FactReader;

/* Settles the layout from reader->lines, and returns how many lines stand before the data. */
uint64_t layout_detect(FactReader *reader);

/* It turns quotes on if the rows could not be read without. */
void suspect_quotes(FactReader *reader);
void suspect_spaces(const FactReader *reader, Lines lines);
/* For a column with no type. Returns whether it warned. */
bool suspect_numbers(const FactReader *reader, Lines lines, uint32_t column);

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

/* Whether the row is the header once more, and no data. */
bool doubts_skip_header(FactReader *reader, const Row *row);
/* `next` is where the next row starts. */
void doubts_check_quotes(FactReader *reader, const Row *row, const char *next);
void doubts_check_empty(FactReader *reader, const Row *row);
/* After a block that added rows. `place` is on the line where the last of them starts. */
void doubts_note_last_row(FactReader *reader, const char *place);
/* After the rows' values have their final numbers, since it may add others. */
void doubts_check_total(FactReader *reader);

#endif
