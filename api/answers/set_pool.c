#include "api/answers/set_pool.h"

#include <string.h>

#include "base/hash.h"

enum {
    FIRST_SLOT_COUNT = 16
};

static void grow_slots(Heap *heap, SetPool *pool) {
    size_t count = pool->slot_count ? 2 * pool->slot_count : FIRST_SLOT_COUNT;
    uint32_t *slots = NEW_ARRAY(heap, uint32_t, count);
    for (size_t number = 0; number < pool->sets.count; number++) {
        size_t i = pool->sets.items[number].hash & (count - 1);
        while (slots[i])
            i = (i + 1) & (count - 1);
        slots[i] = (uint32_t)number + 1;
    }
    set_pool_close(heap, pool);
    pool->slots = slots;
    pool->slot_count = count;
}

uint32_t set_pool_add(Heap *heap, SetPool *pool, Values values) {
    if (2 * pool->sets.count >= pool->slot_count)
        grow_slots(heap, pool);
    size_t size = values.count * sizeof(Value);
    uint32_t hash = hash_bytes((const char *)values.items, size, 0);
    size_t i = hash & (pool->slot_count - 1);
    for (; pool->slots[i]; i = (i + 1) & (pool->slot_count - 1)) {
        PooledSet set = pool->sets.items[pool->slots[i] - 1];
        if (set.hash == hash && set.count == values.count &&
            memcmp(pool->members.items + set.start, values.items, size) == 0)
            return pool->slots[i] - 1;
    }
    VECTOR_RESERVE(heap, pool->members, pool->members.count + values.count);
    VECTOR_PUSH(heap, pool->sets, (PooledSet){pool->members.count, values.count, hash});
    memcpy(pool->members.items + pool->members.count, values.items, size);
    pool->members.count += values.count;
    pool->slots[i] = (uint32_t)pool->sets.count;
    return pool->slots[i] - 1;
}

void set_pool_close(Heap *heap, SetPool *pool) {
    heap_release(heap, pool->slots, pool->slot_count * sizeof *pool->slots);
    pool->slots = NULL;
    pool->slot_count = 0;
}
