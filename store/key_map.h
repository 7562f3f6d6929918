/* Numbers keys of a fixed width from zero, in order of arrival.
 *
 * Single values that lie close together, as interned names and node numbers do, are looked up in a
 * plain array. Other keys are hashed; a slot keeps the hash beside the number, so that neither a
 * miss nor growing reads a key.
 */
#ifndef OODDL_STORE_KEY_MAP_H
#define OODDL_STORE_KEY_MAP_H

#include "base/value.h"

#define NO_ROW UINT32_MAX

typedef struct {
    uint32_t hash, number;
} KeySlot;

/* All zeros but for the width is an empty map. */
typedef struct {
    uint32_t width;
    uint32_t count;
    bool consecutive; /* the keys are direct_first and the values after it, in order */
    uint32_t *direct; /* numbers by value, from direct_first on; or null */
    Value direct_first;
    uint32_t direct_length;
    Value least, greatest; /* of single values, once there is one */
    KeySlot *slots;        /* or null */
    size_t slot_mask;
    VECTOR(Value) keys;
} KeyMap;

static inline const Value *key_map_key(const KeyMap *map, uint32_t number) {
    return map->keys.items + (size_t)number * map->width;
}

uint32_t key_map_search(const KeyMap *map, const Value *key);
uint32_t key_map_add_slowly(Heap *heap, KeyMap *map, const Value *key);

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
    uint32_t token =
        map->direct || map->consecutive ? key[0] - map->direct_first : key_map_hash(map, key);
    if (map->direct && token < map->direct_length)
        __builtin_prefetch(&map->direct[token]);
    else if (map->slots)
        __builtin_prefetch(&map->slots[token & map->slot_mask]);
    return token;
}

static inline uint32_t key_map_guess(const KeyMap *map, uint32_t token) {
    if (map->consecutive)
        return token < map->direct_length ? token : NO_ROW;
    if (map->direct)
        return token < map->direct_length ? map->direct[token] : NO_ROW;
    for (size_t place = token;; place++) {
        KeySlot slot = map->slots[place & map->slot_mask];
        if (slot.number == NO_ROW)
            return NO_ROW;
        if (slot.hash == token) {
            __builtin_prefetch(key_map_key(map, slot.number));
            return slot.number;
        }
    }
}

/* Prepares an empty map of width one for about `count` keys between these values. */
void key_map_expect(Heap *heap, KeyMap *map, Value least, Value greatest, size_t count);

/* Gives an empty map of width one all the values between these. Until it gets another, a lookup
 * reads no memory. */
void key_map_fill(Heap *heap, KeyMap *map, Value least, Value greatest);

/* Empties the map, and frees its storage. */
void key_map_clear(Heap *heap, KeyMap *map);

#endif
