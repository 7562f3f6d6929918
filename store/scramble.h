#ifndef OODDL_STORE_SCRAMBLE_H
#define OODDL_STORE_SCRAMBLE_H

#include <stdint.h>

/* A hash whose high bits depend on every bit of the word. */
static inline uint64_t scramble(uint64_t word) {
    word *= UINT64_C(0x9E3779B97F4A7C15);
    return (word ^ word >> 32) * UINT64_C(0xD6E8FEB86659FD93);
}

#endif
