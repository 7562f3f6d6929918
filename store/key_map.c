#include "store/key_map.h"

#include <assert.h>
#include <string.h>

enum {
    /* An array this sparse is no larger than twice the hash table, and much faster. */
    DIRECT_SPARSITY = 12,
    DIRECT_MINIMUM = 64,
    FIRST_SLOTS = 8,
    SMALL_SLOTS = 1 << 12, /* a smaller table grows fourfold, to be rebuilt less often */
    AHEAD = 16             /* keys whose slots are fetched before they are filled */
};

static inline uint32_t hash_key(const Value *key, uint32_t width) {
    if (width == 1) {
        uint32_t hash = key[0] * UINT32_C(0x9E3779B1);
        hash = (hash ^ hash >> 15) * UINT32_C(0x85EBCA6B);
        return hash ^ hash >> 16;
    }
    uint64_t hash = width % 2 ? key[width - 1] : 0;
    for (uint32_t i = 0; i + 1 < width; i += 2) {
        hash = (hash * UINT64_C(0xD6E8FEB86659FD93)) ^ (key[i] | (uint64_t)key[i + 1] << 32);
        hash *= UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 32;
    }
    return (uint32_t)(hash * UINT64_C(0xD6E8FEB86659FD93) >> 32);
}

uint32_t key_map_hash(const KeyMap *map, const Value *key) {
    return hash_key(key, map->width);
}

static inline bool has_key(const KeyMap *map, uint32_t number, const Value *key) {
    const Value *stored = key_map_key(map, number);
    for (uint32_t i = 0; i < map->width; i++)
        if (stored[i] != key[i])
            return false;
    return true;
}

/* The slot that holds the key, or would. */
static inline uint32_t *find_slot(const KeyMap *map, const Value *key, uint32_t hash) {
    uint32_t mask = map->slot_mask;
    for (uint32_t place = hash;; place++) {
        uint32_t *slot = &map->slots[place & mask];
        if (*slot == NO_ROW || ((*slot ^ hash) <= mask && has_key(map, *slot & mask, key)))
            return slot;
    }
}

uint32_t key_map_search(const KeyMap *map, const Value *key) {
    if (map->slots) {
        uint32_t slot = *find_slot(map, key, hash_key(key, map->width));
        return slot == NO_ROW ? NO_ROW : slot & map->slot_mask;
    }
    return map->ranks && key[0] - map->direct_first < map->direct_length
               ? key_map_rank_at(map, key[0] - map->direct_first)
               : NO_ROW;
}

static size_t rank_count(const KeyMap *map) {
    return map->direct_length / 32 + 1;
}

static size_t slots_size(const KeyMap *map) {
    return ((size_t)map->slot_mask + 1) * sizeof(uint32_t);
}

static void release_lookup(Heap *heap, KeyMap *map) {
    heap_release(heap, map->direct, map->direct_length * sizeof(uint32_t));
    heap_release(heap, map->ranks, rank_count(map) * sizeof(KeyRank));
    heap_release(heap, map->slots, slots_size(map));
    map->direct = NULL;
    map->ranks = NULL;
    map->slots = NULL;
    map->consecutive = false;
}

static void *allocate_vacant(Heap *heap, size_t size) {
    return memset(heap_allocate_raw(heap, size), 0xFF, size);
}

static void make_direct(Heap *heap, KeyMap *map, Value least, Value greatest) {
    uint32_t length = greatest - least + 1;
    uint32_t *direct = allocate_vacant(heap, length * sizeof(uint32_t));
    if (map->direct && map->count) {
        memcpy(direct + (map->least - least), map->direct + (map->least - map->direct_first),
               ((size_t)(map->greatest - map->least) + 1) * sizeof(uint32_t));
    } else {
        for (uint32_t number = 0; number < map->count; number++)
            direct[map->keys.items[number] - least] = number;
    }
    release_lookup(heap, map);
    map->direct = direct;
    map->direct_first = least;
    map->direct_length = length;
}

static bool suits_direct(Value least, Value greatest, size_t count) {
    return greatest - least < count * DIRECT_SPARSITY + DIRECT_MINIMUM &&
           greatest - least < INT32_MAX;
}

/* Leaves room on both sides, so that keys that keep arriving at one end take constant time. */
static bool try_direct(Heap *heap, KeyMap *map, Value added) {
    Value least = map->count && map->least < added ? map->least : added;
    Value greatest = map->count && map->greatest > added ? map->greatest : added;
    if (!suits_direct(least, greatest, map->count))
        return false;
    uint32_t slack = (greatest - least) / 4 + 4;
    make_direct(heap, map, least > slack ? least - slack : 0,
                greatest < NO_VALUE - slack ? greatest + slack : NO_VALUE);
    return true;
}

static void fill_slots(KeyMap *map) {
    uint32_t *slots = memset(map->slots, 0xFF, slots_size(map));
    uint32_t mask = map->slot_mask;
    uint32_t hashes[AHEAD];
    for (size_t next = 0; next < (size_t)map->count + AHEAD; next++) {
        uint32_t *hash = &hashes[next % AHEAD];
        if (next >= AHEAD) {
            uint32_t place = *hash;
            while (slots[place & mask] != NO_ROW)
                place++;
            slots[place & mask] = (*hash & ~mask) | (uint32_t)(next - AHEAD);
        }
        if (next < map->count) {
            *hash = hash_key(key_map_key(map, (uint32_t)next), map->width);
            __builtin_prefetch(&slots[*hash & mask], 1);
        }
    }
}

/* The slots are made anew from the keys, in the memory that they had and some more. */
void key_map_reserve(Heap *heap, KeyMap *map, size_t count) {
    uint32_t most = context_main(heap->context)->most_rows;
    if (count >= most)
        fail_too_many(heap->context, most, "rows in one table");
    size_t capacity = FIRST_SLOTS;
    while (capacity / 4 * 3 <= count)
        capacity *= capacity < SMALL_SLOTS ? 4 : 2;
    assert(capacity - 1 <= UINT32_MAX);
    uint32_t *slots = heap_resize(heap, map->slots, slots_size(map), capacity * sizeof *slots);
    map->slots = NULL;
    release_lookup(heap, map);
    map->slots = slots;
    map->slot_mask = (uint32_t)(capacity - 1);
    fill_slots(map);
}

static bool has_room(const KeyMap *map, const Value *key) {
    if (map->direct)
        return key[0] - map->direct_first < map->direct_length;
    return map->slots && (size_t)map->count * 4 < (size_t)map->slot_mask * 3;
}

static uint32_t append(Heap *heap, KeyMap *map, const Value *key) {
    VECTOR_RESERVE(heap, map->keys, map->keys.count + map->width + 1);
    Value *stored = map->keys.items + map->keys.count;
    uint32_t width = map->width;
    for (uint32_t i = 0; i < width; i++)
        stored[i] = key[i];
    map->keys.count += width;
    if (width == 1) {
        map->least = map->count && map->least < key[0] ? map->least : key[0];
        map->greatest = map->greatest > key[0] ? map->greatest : key[0];
    }
    return map->count++;
}

uint32_t key_map_add_slowly(Heap *heap, KeyMap *map, const Value *key) {
    if (!has_room(map, key) && !(map->width == 1 && try_direct(heap, map, key[0])))
        key_map_reserve(heap, map, (size_t)map->count + 1);
    if (map->direct) {
        uint32_t *number = &map->direct[key[0] - map->direct_first];
        if (*number == NO_ROW)
            *number = append(heap, map, key);
        return *number;
    }
    uint32_t hash = hash_key(key, map->width);
    uint32_t *slot = find_slot(map, key, hash);
    if (*slot == NO_ROW)
        *slot = (hash & ~map->slot_mask) | append(heap, map, key);
    return *slot & map->slot_mask;
}

void key_map_expect(Heap *heap, KeyMap *map, Value least, Value greatest, size_t count) {
    assert(map->width == 1 && map->count == 0 && least <= greatest);
    if (suits_direct(least, greatest, count))
        make_direct(heap, map, least, greatest);
}

void key_map_fill(Heap *heap, KeyMap *map, Value least, Value greatest) {
    assert(map->width == 1 && map->count == 0 && least <= greatest);
    map->consecutive = true;
    map->least = map->direct_first = least;
    map->greatest = greatest;
    map->count = map->direct_length = greatest - least + 1;
    VECTOR_RESERVE(heap, map->keys, map->count);
    for (; map->keys.count < map->count; map->keys.count++)
        map->keys.items[map->keys.count] = least + (Value)map->keys.count;
}

void key_map_rank(Heap *heap, KeyMap *map, Value least, Value greatest, const Value *cells,
                  size_t count, size_t stride) {
    assert(map->width == 1 && map->count == 0 && least <= greatest);
    map->least = map->direct_first = least;
    map->greatest = greatest;
    map->direct_length = greatest - least + 1;
    KeyRank *ranks = map->ranks = NEW_ARRAY(heap, KeyRank, rank_count(map));
    for (size_t i = 0; i < count; i++) {
        uint32_t offset = cells[i * stride] - least;
        ranks[offset / 32].present |= UINT32_C(1) << offset % 32;
    }
    for (size_t i = 0; i < rank_count(map); i++) {
        ranks[i].before = map->count;
        map->count += count_ones(ranks[i].present);
    }
    VECTOR_RESERVE(heap, map->keys, map->count);
    for (size_t i = 0; i < rank_count(map); i++)
        for (uint32_t bits = ranks[i].present; bits; bits &= bits - 1)
            map->keys.items[map->keys.count++] = least + (Value)(32 * i + __builtin_ctz(bits));
}

void key_map_trim(Heap *heap, KeyMap *map) {
    size_t capacity = map->keys.count + 1;
    if (capacity >= map->keys.capacity)
        return;
    map->keys.items = heap_resize(heap, map->keys.items, map->keys.capacity * sizeof(Value),
                                  capacity * sizeof(Value));
    map->keys.capacity = capacity;
}

void key_map_forget_keys(Heap *heap, KeyMap *map) {
    if (!map->slots)
        VECTOR_RELEASE(heap, map->keys);
}

void key_map_clear(Heap *heap, KeyMap *map) {
    release_lookup(heap, map);
    VECTOR_RELEASE(heap, map->keys);
    *map = (KeyMap){.width = map->width};
}
