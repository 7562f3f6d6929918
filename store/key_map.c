#include "store/key_map.h"

#include <string.h>

enum {
    /* An array this sparse is no larger than twice the hash table, and much faster. */
    DIRECT_SPREAD = 12,
    DIRECT_MINIMUM = 64,
    FIRST_SLOTS = 8
};

/* For one value this is a bijection, so equal hashes mean equal keys. */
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
    if (map->width == 1)
        return true;
    const Value *stored = key_map_key(map, number);
    for (uint32_t i = 0; i < map->width; i++)
        if (stored[i] != key[i])
            return false;
    return true;
}

/* The slot that holds the key, or would. */
static inline KeySlot *find_slot(const KeyMap *map, const Value *key, uint32_t hash) {
    for (size_t place = hash;; place++) {
        KeySlot *slot = &map->slots[place & map->slot_mask];
        if (slot->number == NO_ROW || (slot->hash == hash && has_key(map, slot->number, key)))
            return slot;
    }
}

uint32_t key_map_search(const KeyMap *map, const Value *key) {
    return map->slots ? find_slot(map, key, hash_key(key, map->width))->number : NO_ROW;
}

static void release_lookup(Heap *heap, KeyMap *map) {
    heap_release(heap, map->direct, map->direct_length * sizeof(uint32_t));
    heap_release(heap, map->slots, (map->slot_mask + 1) * sizeof(KeySlot));
    map->direct = NULL;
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
    return greatest - least < count * DIRECT_SPREAD + DIRECT_MINIMUM &&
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

static void place(KeySlot *slots, size_t mask, KeySlot slot) {
    size_t index = slot.hash & mask;
    while (slots[index].number != NO_ROW)
        index = (index + 1) & mask;
    slots[index] = slot;
}

static void grow_slots(Heap *heap, KeyMap *map) {
    size_t capacity = FIRST_SLOTS;
    while (capacity < ((size_t)map->count + 1) * 2)
        capacity *= 2;
    KeySlot *slots = allocate_vacant(heap, capacity * sizeof(KeySlot));
    if (map->slots) {
        for (size_t i = 0; i <= map->slot_mask; i++)
            if (map->slots[i].number != NO_ROW)
                place(slots, capacity - 1, map->slots[i]);
    } else {
        for (uint32_t number = 0; number < map->count; number++)
            place(slots, capacity - 1,
                  (KeySlot){hash_key(key_map_key(map, number), map->width), number});
    }
    release_lookup(heap, map);
    map->slots = slots;
    map->slot_mask = capacity - 1;
}

static bool has_room(const KeyMap *map, const Value *key) {
    if (map->direct)
        return key[0] - map->direct_first < map->direct_length;
    return map->slots && (size_t)map->count * 4 < map->slot_mask * 3;
}

static uint32_t append(Heap *heap, KeyMap *map, const Value *key) {
    if (map->count == NO_ROW - 1)
        fail_out_of_memory(heap->context);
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
        grow_slots(heap, map);
    if (map->direct) {
        uint32_t *number = &map->direct[key[0] - map->direct_first];
        if (*number == NO_ROW)
            *number = append(heap, map, key);
        return *number;
    }
    uint32_t hash = hash_key(key, map->width);
    KeySlot *slot = find_slot(map, key, hash);
    if (slot->number == NO_ROW)
        *slot = (KeySlot){hash, append(heap, map, key)};
    return slot->number;
}

void key_map_expect(Heap *heap, KeyMap *map, Value least, Value greatest, size_t count) {
    if (suits_direct(least, greatest, count))
        make_direct(heap, map, least, greatest);
}

void key_map_fill(Heap *heap, KeyMap *map, Value least, Value greatest) {
    map->consecutive = true;
    map->least = map->direct_first = least;
    map->greatest = greatest;
    map->count = map->direct_length = greatest - least + 1;
    VECTOR_RESERVE(heap, map->keys, map->count);
    for (; map->keys.count < map->count; map->keys.count++)
        map->keys.items[map->keys.count] = least + (Value)map->keys.count;
}

void key_map_clear(Heap *heap, KeyMap *map) {
    release_lookup(heap, map);
    VECTOR_RELEASE(heap, map->keys);
    *map = (KeyMap){.width = map->width};
}
