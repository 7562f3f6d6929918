/* Converts cells of one to eight digits with no leading zero, without a loop over their bytes. */
#ifndef OODDL_FACTS_READ_DIGITS_H
#define OODDL_FACTS_READ_DIGITS_H

#include <string.h>

#include "base/value/value.h"

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* Of one to eight digits, or -1 if some byte is no digit. It reads eight, whatever the length. */
static inline int64_t digits_number(const char *bytes, size_t length) {
    uint64_t digits;
    memcpy(&digits, bytes, sizeof digits);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    digits = __builtin_bswap64(digits);
#endif
    digits = (digits ^ EACH_BYTE('0')) << (64 - 8 * length);
    if (((digits + EACH_BYTE(0x80 - 10)) | digits) & EACH_BYTE(0x80))
        return -1;
    /* Neighbours combine into numbers of two, four and eight digits. */
    digits = (digits * (1 + (10 << 8)) >> 8) & UINT64_C(0x00FF00FF00FF00FF);
    digits = (digits * (1 + (100 << 16)) >> 16) & UINT64_C(0x0000FFFF0000FFFF);
    return (int64_t)(digits * (1 + (UINT64_C(10000) << 32)) >> 32);
}

/* NO_VALUE for any other cell. It reads eight bytes, whatever the length. */
static inline Value short_integer(const char *bytes, size_t length) {
    if (length - 1 >= 8 || (bytes[0] == '0' && length > 1))
        return NO_VALUE;
    int64_t number = digits_number(bytes, length);
    return number < 0 ? NO_VALUE : small_value(number);
}

/* The same for `count` cells, of which the first starts the block and each other starts a byte
 * after the last one's end. False if any is not such a cell. It reads up to eight bytes around the
 * block. */
bool short_integers(const char *block, const uint32_t *ends, size_t count, Value *values);

#endif
