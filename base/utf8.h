/* Characters in strings that are meant to be UTF-8, but may be any bytes. */
#ifndef OODDL_BASE_UTF8_H
#define OODDL_BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    /* A byte that starts no sequence is a character of its own, numbered from here. */
    UTF8_STRAY_BYTE = 0x110000
};

static inline bool utf8_continues(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

/* The character at `*offset`, which is less than `length` and moves past it. */
static inline uint32_t utf8_next(const char *bytes, size_t length, size_t *offset) {
    uint32_t first = (unsigned char)bytes[(*offset)++];
    if (first < 0x80)
        return first;
    size_t more = first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : 1;
    if (first < 0xC2 || first > 0xF4 || more > length - *offset)
        return UTF8_STRAY_BYTE + first;
    uint32_t character = first & (0x3FU >> more);
    for (size_t i = 0; i < more; i++) {
        if (!utf8_continues(bytes[*offset + i]))
            return UTF8_STRAY_BYTE + first;
        character = character << 6 | ((unsigned char)bytes[*offset + i] & 0x3F);
    }
    bool overlong = more > 1 && character < (more == 2 ? 0x800U : 0x10000U);
    if (overlong || character >= UTF8_STRAY_BYTE)
        return UTF8_STRAY_BYTE + first;
    *offset += more;
    return character;
}

#endif
