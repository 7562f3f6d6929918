/* Lists of values, numbered from zero, with each distinct list kept once. */
#ifndef OODDL_API_ANSWERS_SET_POOL_H
#define OODDL_API_ANSWERS_SET_POOL_H

#include "base/value/value.h"

typedef struct {
    size_t start; /* among the members */
    uint32_t count, hash;
} PooledSet;

/* All zeros is an empty one. */
typedef struct {
    VECTOR(Value) members;
    VECTOR(PooledSet) sets;
    uint32_t *slots; /* an open hash table, at most half full, of one more than each number */
    size_t slot_count;
} SetPool;

/* The number of the list with these values in this order. */
uint32_t set_pool_add(Heap *heap, SetPool *pool, Values values);
/* Nothing is added after this, and the members may be changed. */
void set_pool_close(Heap *heap, SetPool *pool);

#endif
