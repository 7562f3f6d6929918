#include "store/bitmap.h"

#include <string.h>

/* Clones are chosen before ThreadSanitizer has started, which it does not survive. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

/* The words of one bitmap, from `start` to `end`, that another also has, from `other` on. */
typedef struct {
    uint32_t start, end;
    const uint64_t *other;
} Overlap;

static inline Overlap overlap(const Bitmap *left, const Bitmap *right) {
    uint32_t start = left->first > right->first ? left->first : right->first;
    uint32_t left_end = left->first + left->length;
    uint32_t right_end = right->first + right->length;
    uint32_t end = left_end < right_end ? left_end : right_end;
    if (start >= end)
        return (Overlap){0, 0, right->words};
    return (Overlap){start - left->first, end - left->first, right->words + (start - right->first)};
}

VECTORISED uint32_t bitmap_union(Bitmap *target, const Bitmap *source) {
    Overlap shared = overlap(target, source);
    uint64_t *words = target->words + shared.start;
    uint32_t added = 0;
    for (size_t i = 0; i < shared.end - shared.start; i++) {
        added += (uint32_t)__builtin_popcountll(shared.other[i] & ~words[i]);
        words[i] |= shared.other[i];
    }
    return added;
}

VECTORISED uint32_t bitmap_remove(Bitmap *target, const Bitmap *source) {
    Overlap shared = overlap(target, source);
    uint64_t *words = target->words + shared.start;
    uint32_t removed = 0;
    for (size_t i = 0; i < shared.end - shared.start; i++) {
        removed += (uint32_t)__builtin_popcountll(shared.other[i] & words[i]);
        words[i] &= ~shared.other[i];
    }
    return removed;
}

VECTORISED bool bitmap_is_subset(const Bitmap *part, const Bitmap *whole) {
    Overlap shared = overlap(part, whole);
    uint64_t missing = 0;
    for (size_t i = 0; i < shared.start; i++)
        missing |= part->words[i];
    for (size_t i = shared.start; i < shared.end; i++)
        missing |= part->words[i] & ~shared.other[i - shared.start];
    for (size_t i = shared.end; i < part->length; i++)
        missing |= part->words[i];
    return missing == 0;
}

static inline uint32_t count_bits(const Bitmap *bitmap) {
    uint32_t count = 0;
    for (size_t i = 0; i < bitmap->length; i++)
        count += (uint32_t)__builtin_popcountll(bitmap->words[i]);
    return count;
}

VECTORISED uint32_t bitmap_difference(Bitmap *result, const Bitmap *left, const Bitmap *right) {
    Overlap shared = overlap(left, right);
    memcpy(result, left, bitmap_size(left->length));
    uint64_t *restrict words = result->words + shared.start;
    for (size_t i = 0; i < shared.end - shared.start; i++)
        words[i] &= ~shared.other[i];
    return count_bits(result);
}

VECTORISED uint32_t bitmap_intersection(Bitmap *result, const Bitmap *left, const Bitmap *right) {
    Overlap shared = overlap(left, right);
    result->first = left->first + shared.start;
    result->length = shared.end - shared.start;
    uint64_t *restrict words = result->words;
    for (size_t i = 0; i < shared.end - shared.start; i++)
        words[i] = left->words[shared.start + i] & shared.other[i];
    return count_bits(result);
}

void bitmap_trim(Bitmap *bitmap) {
    while (!bitmap->words[bitmap->length - 1])
        bitmap->length--;
    uint32_t unused = 0;
    while (!bitmap->words[unused])
        unused++;
    if (!unused)
        return;
    bitmap->first += unused;
    bitmap->length -= unused;
    memmove(bitmap->words, bitmap->words + unused, bitmap->length * sizeof(uint64_t));
}

VECTORISED void bitmap_list(const Bitmap *bitmap, Value *values) {
    for (uint32_t i = 0, length = bitmap->length; i < length; i++) {
        Value base = (bitmap->first + i) << 6;
        for (uint64_t word = bitmap->words[i]; word; word &= word - 1)
            *values++ = base + (Value)__builtin_ctzll(word);
    }
}
