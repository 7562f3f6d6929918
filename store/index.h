/* The rows of a table, grouped by some of their key and perhaps by each of their elements. */
#ifndef OODDL_STORE_INDEX_H
#define OODDL_STORE_INDEX_H

#include "store/key_map.h"

enum {
    INLINE_ROWS = 2
};

typedef struct {
    const uint32_t *items;
    uint32_t count;
} Rows;

typedef struct {
    uint32_t count;
    uint32_t room : 31;  /* the logarithm of its capacity */
    uint32_t placed : 1; /* the index knows where in it each row is */
    union {
        uint32_t few[INLINE_ROWS];
        uint32_t *many;
    };
} Group;

typedef struct {
    uint32_t row;
    Value element; /* if the index is by element */
} Arrival;

/* What has been added to a table, in order, for those who keep indexes of their own. */
typedef struct {
    VECTOR(Arrival) arrivals;
    uint64_t forgotten; /* arrivals before those: a table that keeps changing drops the oldest */
    uint64_t departures;
} Journal;

typedef struct Index Index;
struct Index {
    Index *next;
    const uint32_t *positions;
    uint32_t position_count;
    bool by_element;
    bool dropped;     /* its table no longer keeps it */
    uint64_t finds;   /* since the table was half its size; by key, only whether there were any */
    Journal *journal; /* if not null, all that it keeps */
    KeyMap keys;
    VECTOR(Group) groups;
    Value *key; /* of the entry to add or remove: the positions' values, and then any element */
    /* For large groups that have lost a row. By element a row is in many groups, so `entries`
     * numbers the pairs; otherwise an entry's number is its row's. */
    KeyMap entries;
    VECTOR(uint32_t) places;
};

Index *index_create(Heap *heap, const uint32_t *positions, uint32_t count, bool by_element);
/* The journal in a table's list of indexes. A new one lacks what the table has already. */
const Journal *index_journal(Heap *heap, Index **indexes, bool by_element);
void index_clear(Heap *heap, Index *index);
void index_add(Heap *heap, Index *index, uint32_t row);
void index_remove(Heap *heap, Index *index, uint32_t row);

static inline Rows index_find(const Index *index, const Value *values) {
    uint32_t number = key_map_find(&index->keys, values);
    if (number >= index->groups.count)
        return (Rows){NULL, 0};
    const Group *group = &index->groups.items[number];
    return (Rows){group->count <= INLINE_ROWS ? group->few : group->many, group->count};
}

#endif
