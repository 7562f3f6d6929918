/* Hashing bytes: it multiplies two words and folds the halves of the product together. */
#ifndef OODDL_BASE_HASH_H
#define OODDL_BASE_HASH_H

#include <stdint.h>
#include <string.h>

#define HASH_SEED_A UINT64_C(0x9E3779B97F4A7C15)
#define HASH_SEED_B UINT64_C(0xD1B54A32D192ED03)

static inline uint64_t hash_fold(uint64_t left, uint64_t right) {
    unsigned __int128 product = (unsigned __int128)left * right;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t hash_load(const char *bytes, size_t size) {
    uint64_t word = 0;
    memcpy(&word, bytes, size);
    return word;
}

static inline uint32_t hash_bytes(const char *bytes, size_t length, uint64_t seed) {
    uint64_t state = (seed << 28 | length) * HASH_SEED_A + HASH_SEED_B;
    uint64_t first = 0;
    uint64_t last = 0;
    if (length > 16) {
        for (size_t i = 0; i + 16 < length; i += 16)
            state = hash_fold(hash_load(bytes + i, 8) ^ HASH_SEED_A,
                              hash_load(bytes + i + 8, 8) ^ state);
        first = hash_load(bytes + length - 16, 8);
        last = hash_load(bytes + length - 8, 8);
    } else if (length >= 8) {
        first = hash_load(bytes, 8);
        last = hash_load(bytes + length - 8, 8);
    } else if (length >= 4) {
        first = hash_load(bytes, 4);
        last = hash_load(bytes + length - 4, 4);
    } else if (length > 0) {
        first = hash_load(bytes, 1) << 8 | hash_load(bytes + length / 2, 1);
        last = hash_load(bytes + length - 1, 1);
    }
    return (uint32_t)hash_fold(hash_fold(first ^ HASH_SEED_A, last ^ state), HASH_SEED_B);
}

#endif
