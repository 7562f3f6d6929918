/* A set of values, in whichever form suits its size and density.
 *
 * A Set is a small handle that may be copied to read it; its storage stays put until the set is
 * next changed. All zeros is the empty set. The form is chosen anew whenever storage must grow, so
 * insertion takes amortised constant time and a set never takes much over 16 bytes a value.
 */
#ifndef OODDL_STORE_SET_H
#define OODDL_STORE_SET_H

#include "store/set_handle.h"

static inline Set set_of_one(Value value) {
    return (Set){.count = 1, .form = SET_PAIR, .pair = {value, 0}};
}

bool set_search(const Set *set, Value value);

static inline bool set_contains(const Set *set, Value value) {
    if (set->form == SET_BITMAP)
        return bitmap_contains(set->bitmap, value);
    if (set->form == SET_PAIR)
        return (set->count > 0 && set->pair[0] == value) ||
               (set->count > 1 && set->pair[1] == value);
    return set_search(set, value);
}

void set_insert_slowly(Heap *heap, Set *set, Value value);

static inline void set_insert(Heap *heap, Set *set, Value value) {
    if (set->count == 0)
        *set = set_of_one(value);
    else if (set->form == SET_BITMAP && bitmap_covers(set->bitmap, value))
        set->count += bitmap_insert(set->bitmap, value);
    else
        set_insert_slowly(heap, set, value);
}

const Value *set_expand(const Set *set, SetBuffer *buffer);

/* The `count` values, in the set itself or in the buffer. */
static inline const Value *set_values(const Set *set, SetBuffer *buffer) {
    if (set->form == SET_PAIR)
        return set->pair;
    if (set->form == SET_SORTED || set->form == SET_LIST)
        return set->items;
    return set_expand(set, buffer);
}

void set_add_all(Heap *heap, Set *target, const Set *source, SetBuffer *buffer);
/* Whether the set had it. */
bool set_remove(Heap *heap, Set *set, Value value);
/* `source` may have values that `target` lacks, and must not share its storage. */
void set_remove_all(Heap *heap, Set *target, const Set *source, SetBuffer *buffer);
void set_release(Heap *heap, Set *set);

/* The result lives in the buffer or in `left`, and is only to be read. `right` is no list. */
Set set_difference(const Set *left, const Set *right, SetBuffer *buffer);
Set set_intersection(const Set *left, const Set *right, SetBuffer *buffer);

/* The same for equal sets that are both bitmaps, or both not. */
uint32_t set_hash(const Set *set);

/* A set from values that may repeat. It reorders them, and may keep them. */
Set set_adopt(Heap *heap, Value *values, size_t count);
/* Readies an adopted set to be changed. */
void set_own(Heap *heap, Set *set);

#endif
