/* Distinct rows in one array, each with a tag. Finding, adding and removing one take constant time:
 * the last row moves into a gap. Unlike a KeyMap, it gives back what it no longer holds. */
#ifndef OODDL_API_ANSWERS_ROW_SET_H
#define OODDL_API_ANSWERS_ROW_SET_H

#include "store/key_map.h"

typedef struct {
    uint32_t hash, number;
} RowSlot;

/* All zeros but for the width is an empty set. It always takes its memory from the same heap. */
typedef struct {
    uint32_t width;
    VECTOR(Value) cells; /* its count is not kept */
    VECTOR(uint32_t) tags;
    RowSlot *slots;
    size_t slot_count;
} RowSet;

static inline size_t row_set_count(const RowSet *set) {
    return set->tags.count;
}

static inline const Value *row_set_row(const RowSet *set, size_t number) {
    return set->cells.items + number * set->width;
}

static inline ooddl_rows row_set_rows(const RowSet *set) {
    return (ooddl_rows){set->tags.count, set->cells.items};
}

/* NO_ROW if it is absent. */
uint32_t row_set_find(const RowSet *set, const Value *row);
/* After it, so many more rows can be added without failure. It may move the rows. */
void row_set_reserve(Heap *heap, RowSet *set, size_t more);
/* Gives the row's number. One that is present keeps its tag. */
uint32_t row_set_add(Heap *heap, RowSet *set, const Value *row, uint32_t tag);
void row_set_remove(RowSet *set, uint32_t number);
/* Leaves it empty. */
void row_set_release(Heap *heap, RowSet *set);

#endif
