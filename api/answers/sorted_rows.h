/* Takes distinct rows of values in any order, and gives them back in order, as ranks.
 *
 * Rows that differ in one column only may come as a bundle: one row with a set in that column.
 * Bundles stay whole and equal sets are kept once, so a relation takes here about the room of its
 * keys. Sorting moves only these rows; reading expands the sets, a bounded part at a time.
 *
 * Add, then finish, then read or take.
 */
#ifndef OODDL_API_ANSWERS_SORTED_ROWS_H
#define OODDL_API_ANSWERS_SORTED_ROWS_H

#include "api/answers/ranks.h"
#include "api/answers/set_pool.h"

/* Reading's place in a block: the stored rows that agree on all columns before that of the sets.
 * It gives each element of their sets in turn, with each of the rows that hold it. */
typedef struct {
    size_t first, end;        /* of the stored rows */
    Values elements;          /* those yet to be given, ascending */
    uint32_t sliced;          /* how many of these have their holders listed */
    size_t holder;            /* the next to be given */
    VECTOR(uint32_t) merged;  /* the elements, if there are several rows */
    VECTOR(uint32_t) holders; /* rows, counted from `first`, by element */
    /* By rank. How many rows hold the element, or where its holders end once they are listed. Zero
     * for all but the elements yet to be given. */
    uint32_t *counts;
} RowBlock;

typedef struct {
    Heap *heap;
    size_t width;
    size_t value_width; /* the cells after these are plain numbers */
    /* Once finished, the cell of `set_column` stands last in its row, and has a rank or else
     * `value_count` plus the number of a set. Until then a bundle has NO_VALUE there. */
    VECTOR(uint32_t) cells;
    VECTOR(uint32_t) bundles; /* the set of each, until finished */
    SetPool sets;
    size_t set_column; /* if there are sets */
    size_t value_count;
    uint64_t *marks; /* a bit for each rank, clear between uses */
    RowBlock block;
} SortedRows;

SortedRows sorted_rows_create(Heap *parent, size_t width, size_t value_width);

/* A new row, for the caller to fill. */
static inline uint32_t *sorted_rows_add(SortedRows *rows) {
    VECTOR_RESERVE(rows->heap, rows->cells, rows->cells.count + rows->width);
    rows->cells.count += rows->width;
    return rows->cells.items + rows->cells.count - rows->width;
}

/* Turns the newest row into `count` rows, at least one, each with one of the values in a column. */
void sorted_rows_vary(SortedRows *rows, size_t column, const Value *values, size_t count);

/* The result lives in the parent heap. */
RankedValues sorted_rows_finish(SortedRows *rows, ValueStore *store);
/* The next `count` rows, which must exist. */
void sorted_rows_read(SortedRows *rows, uint32_t *cells, size_t count);
/* The first `count` rows in one array, which lives as long as the parent heap. Frees the rest. */
const uint32_t *sorted_rows_take(SortedRows *rows, size_t count);

#endif
