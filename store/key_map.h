/* Numbers keys of a fixed width from zero, in order of arrival.
 *
 * Single values that lie close together, as interned names and node numbers do, are looked up in a
 * plain array, or if they all came at once, by their rank in a bitmap. Other keys are hashed. A
 * slot is one word: a number, and in the bits that it leaves over some of the hash, so that a
 * search reads hardly any key but the right one.
 */
#ifndef OODDL_STORE_KEY_MAP_H
#define OODDL_STORE_KEY_MAP_H

#include "base/value/value.h"

#define NO_ROW UINT32_MAX

/* Which of 32 consecutive values are keys, and how many keys are smaller. */
typedef struct {
    uint32_t present, before;
} KeyRank;

/* All zeros but for the width is an empty map. */
typedef struct {
    uint32_t width;
    uint32_t count;
    bool consecutive; /* the keys are direct_first and the values after it, in order */
    uint32_t *direct; /* numbers by value, from direct_first on; or null */
    KeyRank *ranks;   /* from direct_first on; or null */
    Value direct_first;
    uint32_t direct_length;
    Value least, greatest; /* of single values, once there is one */
    uint32_t *slots;       /* or null */
    uint32_t slot_mask;
    VECTOR(Value) keys;
} KeyMap;

static inline const Value *key_map_key(const KeyMap *map, uint32_t number) {
    return map->keys.items + (size_t)number * map->width;
}

uint32_t key_map_search(const KeyMap *map, const Value *key);
uint32_t key_map_add_slowly(Heap *heap, KeyMap *map, const Value *key);

/* The instruction is not one that every processor has, and a call would cost more than this. */
static inline uint32_t count_ones(uint32_t bits) {
    bits -= bits >> 1 & 0x55555555;
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
    return ((bits + (bits >> 4)) & 0x0F0F0F0F) * 0x01010101 >> 24;
}

static inline uint32_t key_map_rank_at(const KeyMap *map, uint32_t offset) {
    KeyRank rank = map->ranks[offset / 32];
    uint32_t bit = UINT32_C(1) << offset % 32;
    return rank.present & bit ? rank.before + count_ones(rank.present & (bit - 1)) : NO_ROW;
}

/* NO_ROW if the key is absent. */
static inline uint32_t key_map_find(const KeyMap *map, const Value *key) {
    if (!map->direct && !map->consecutive)
        return key_map_search(map, key);
    uint32_t offset = key[0] - map->direct_first;
    if (offset >= map->direct_length)
        return NO_ROW;
    return map->consecutive ? offset : map->direct[offset];
}

/* The key's number: the count before the call, if it is new. */
static inline uint32_t key_map_add(Heap *heap, KeyMap *map, const Value *key) {
    uint32_t number = map->direct ? key_map_find(map, key) : NO_ROW;
    return number != NO_ROW ? number : key_map_add_slowly(heap, map, key);
}

/* Fetching a key's lookup ahead of time, in two rounds. The first starts on its slot, and returns a
 * token; the second, some time later, gives the key's likely number, and starts on the key. */
uint32_t key_map_hash(const KeyMap *map, const Value *key);

static inline uint32_t key_map_prefetch(const KeyMap *map, const Value *key) {
    if (map->slots) {
        uint32_t hash = key_map_hash(map, key);
        __builtin_prefetch(&map->slots[hash & map->slot_mask]);
        return hash;
    }
    uint32_t offset = map->count ? key[0] - map->direct_first : 0;
    if (map->direct && offset < map->direct_length)
        __builtin_prefetch(&map->direct[offset]);
    else if (map->ranks && offset < map->direct_length)
        __builtin_prefetch(&map->ranks[offset / 32]);
    return offset;
}

static inline uint32_t key_map_guess(const KeyMap *map, uint32_t token) {
    if (!map->slots && token >= map->direct_length)
        return NO_ROW;
    if (!map->slots)
        return map->direct ? map->direct[token] : map->ranks ? key_map_rank_at(map, token) : token;
    for (uint32_t place = token;; place++) {
        uint32_t slot = map->slots[place & map->slot_mask];
        if (slot == NO_ROW)
            return NO_ROW;
        if ((slot ^ token) <= map->slot_mask) {
            __builtin_prefetch(key_map_key(map, slot & map->slot_mask));
            return slot & map->slot_mask;
        }
    }
}

/* Prepares an empty map for so many keys that will be hashed. */
void key_map_reserve(Heap *heap, KeyMap *map, size_t count);

/* Prepares an empty map of width one for about `count` keys between these values. */
void key_map_expect(Heap *heap, KeyMap *map, Value least, Value greatest, size_t count);

/* Gives an empty map of width one all the values between these. Until it gets another, a lookup
 * reads no memory. */
void key_map_fill(Heap *heap, KeyMap *map, Value least, Value greatest);

/* Gives an empty map of width one the values cells[0], cells[stride], ..., which may repeat and lie
 * between these two. It numbers them in ascending order, at two bits for each value between. */
void key_map_rank(Heap *heap, KeyMap *map, Value least, Value greatest, const Value *cells,
                  size_t count, size_t stride);

/* Gives back the room that it keeps for more keys. */
void key_map_trim(Heap *heap, KeyMap *map);

/* For a map that will only be searched: frees its list of keys, unless searching needs it. */
void key_map_forget_keys(Heap *heap, KeyMap *map);

/* Empties the map, and frees its storage. */
void key_map_clear(Heap *heap, KeyMap *map);

#endif
