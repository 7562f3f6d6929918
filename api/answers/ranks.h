/* Replaces values by their ranks in the order of value_compare.
 *
 * Comparing values is dear and results repeat them, so each distinct value is ranked once, and
 * whatever holds them is then sorted as plain numbers.
 */
#ifndef OODDL_API_ANSWERS_RANKS_H
#define OODDL_API_ANSWERS_RANKS_H

#include "base/value/value.h"

/* Rows of `width` cells, of which the first `value_width` hold values or NO_VALUE, which stays. */
typedef struct {
    uint32_t *cells;
    size_t count, width, value_width;
} Grid;

typedef struct {
    Value *items;
    size_t count;
} RankedValues;

/* Returns the distinct values of all the grids, by rank. */
RankedValues rank_grids(Heap *heap, ValueStore *store, const Grid *grids, size_t grid_count);

#endif
