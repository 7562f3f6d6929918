/* A fact file passes through a few small blocks, which stay in the cache, and is never resident
 * whole. A block is cut off the file, then scanned, and then added to the rows. */
#ifndef OODDL_FACTS_READ_BLOCKS_H
#define OODDL_FACTS_READ_BLOCKS_H

#include "base/text/input.h"
#include "base/value/store.h"
#include "base/value/value.h"
#include "facts/read/rows.h"

enum {
#ifdef OODDL_STRESS
    BLOCK_SIZE = 1 << 9,
#else
    BLOCK_SIZE = 1 << 16,
#endif
    BLOCK_PADDING = 64 /* so many bytes before and after a block's text may be read */
};

/* A cell that the scan could give no value. */
typedef struct {
    StringLookup lookup;
    bool is_string; /* and so has its hash; any other is a number, or of the wrong type */
} OpenCell;

/* A cell with a large integer. These are numbered apart from all other values. */
typedef struct {
    int64_t number;
    Value *target;
} LargeCell;

typedef struct {
    Heap *heap;
    char *buffer;
    size_t filled, capacity;
    Lines lines; /* whole rows */

    /* What the scan found. In `cells`, NO_VALUE stands for the cell above. */
    bool needs_repair; /* it is not UTF-8, and was not scanned */
    VECTOR(uint32_t) cell_ends;
    VECTOR(Value) cells;
    VECTOR(OpenCell) open_cells;
    VECTOR(LargeCell) large_cells;
    bool has_repeats, has_open_numbers;
    const char *rest; /* the lines from the first unusual one on */
} TextBlock;

/* Makes room for text of this length, and keeps what is there. */
void block_reserve(TextBlock *block, size_t capacity);
/* Pads the text once it is in place. */
void block_seal(TextBlock *block);

typedef struct {
    InputStream *input;
    const Layout *layout;
    uint64_t lines_to_skip;
    bool lines_end_in_return;
    bool at_end;
    bool found_long_row;
    size_t bytes_read;
    String carried; /* the start of a row, at the end of the latest block */
} Cutter;

/* Reads the file's first lines into the block, for a look at them. They are not used up. */
void cutter_preview(Cutter *cutter, TextBlock *block);
/* Reads the next rows into the block. False at the end of the file, or at a fault. */
bool cutter_next(Cutter *cutter, TextBlock *block);
/* Why the rows ended early, or null. */
const char *cutter_fault(const Cutter *cutter);

#endif
