/* What changing a set and reading one both know of its forms. */
#ifndef OODDL_STORE_SET_FORMS_H
#define OODDL_STORE_SET_FORMS_H

#include <string.h>

#include "store/scramble.h"
#include "store/set_handle.h"

enum {
    LONGEST_SORTED = 32,     /* past this, inserting by shifting costs more than hashing */
    LONGEST_BISECTED = 4096, /* an array that is built at once; past this, searching it is slow */
    WORDS_PER_VALUE = 2,     /* the sparsest that a bitmap may be */
    /* In a small domain sets tend to fill up, and a few vector instructions cover the window. */
    SMALL_WINDOW = 256,
    SMALL_WORDS_PER_VALUE = 6,
    LARGE_WINDOW = 32,
    SHORT_SEARCH = 8
};

static inline void *buffer_reserve(SetBuffer *buffer, size_t size) {
    if (size > buffer->size)
        buffer->bytes = heap_grow(buffer->heap, buffer->bytes, &buffer->size, size, 1);
    return buffer->bytes;
}

static inline size_t hash_capacity(const Set *set) {
    return (size_t)1 << set->room;
}

/* Each capacity has its own order of slots, or copying a large table into a growing one would pile
 * its values up. */
static inline size_t home_slot(const Set *set, Value value) {
    return scramble(value + ((uint64_t)set->room << 32)) >> (64 - set->room);
}

/* The slot that holds the value, or would. */
static inline Value *hash_slot(const Set *set, Value value) {
    size_t slot = home_slot(set, value);
    while (set->items[slot] != value && set->items[slot] != NO_VALUE)
        slot = (slot + 1) & (hash_capacity(set) - 1);
    return &set->items[slot];
}

/* How many of the ascending items are smaller than the value. */
static inline uint32_t rank(const Value *items, uint32_t count, Value value) {
    uint32_t low = 0;
    while (count > SHORT_SEARCH) {
        uint32_t half = count / 2;
        low += items[low + half - 1] < value ? half : 0;
        count -= half;
    }
    uint32_t smaller = low;
    for (uint32_t i = 0; i < count; i++)
        smaller += items[low + i] < value;
    return smaller;
}

static inline void write_values(const Set *set, Value *values) {
    if (set->form == SET_BITMAP) {
        bitmap_list(set->bitmap, values);
    } else if (set->form == SET_HASH) {
        for (size_t i = 0, written = 0; written < set->count; i++) {
            values[written] = set->items[i];
            written += set->items[i] != NO_VALUE;
        }
    } else {
        memcpy(values, set->form == SET_PAIR ? set->pair : set->items, set->count * sizeof(Value));
    }
}

#endif
