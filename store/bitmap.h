/* A window of bits over the values from 64 * first to 64 * (first + length). These loops are where
 * set-at-a-time evaluation spends its time, so they are compiled for several instruction sets. */
#ifndef OODDL_STORE_BITMAP_H
#define OODDL_STORE_BITMAP_H

#include <assert.h>

#include "base/value/value.h"

typedef struct {
    uint32_t first, length;
    uint64_t words[];
} Bitmap;

static inline size_t bitmap_size(size_t length) {
    return sizeof(Bitmap) + length * sizeof(uint64_t);
}

static inline bool bitmap_covers(const Bitmap *bitmap, Value value) {
    return (value >> 6) - bitmap->first < bitmap->length;
}

static inline bool bitmap_contains(const Bitmap *bitmap, Value value) {
    uint32_t word = (value >> 6) - bitmap->first;
    return word < bitmap->length && (bitmap->words[word] >> (value & 63) & 1);
}

/* Whether the value, which the window covers, was absent. */
static inline bool bitmap_insert(Bitmap *bitmap, Value value) {
    assert(bitmap_covers(bitmap, value));
    uint64_t *word = &bitmap->words[(value >> 6) - bitmap->first];
    uint64_t before = *word;
    *word |= UINT64_C(1) << (value & 63);
    return *word != before;
}

/* The target's window covers the source's values. Returns the number of values added. */
uint32_t bitmap_union(Bitmap *target, const Bitmap *source);
/* Returns the number of values removed. */
uint32_t bitmap_remove(Bitmap *target, const Bitmap *source);
bool bitmap_is_subset(const Bitmap *part, const Bitmap *whole);
/* `result` has room for the left window. Both return its number of values. */
uint32_t bitmap_difference(Bitmap *result, const Bitmap *left, const Bitmap *right);
uint32_t bitmap_intersection(Bitmap *result, const Bitmap *left, const Bitmap *right);
/* Narrows the window of a bitmap that is not empty to the words in use. */
void bitmap_trim(Bitmap *bitmap);
/* Writes the values in ascending order. */
void bitmap_list(const Bitmap *bitmap, Value *values);

#endif
