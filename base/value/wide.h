/* Integers whose magnitude has at most 64 bits: all that a machine word holds, with or without a
 * sign. They are read and made without GMP. */
#ifndef OODDL_BASE_VALUE_WIDE_H
#define OODDL_BASE_VALUE_WIDE_H

#include "base/value/value.h"

/* It has room for sums of them. */
typedef __int128 WideInteger;

#define WIDE_LIMIT ((WideInteger)1 << 64)

/* False if the value is no integer, or its magnitude reaches WIDE_LIMIT. */
bool value_to_wide(const ValueStore *store, Value value, WideInteger *number);
Value value_wide(ValueStore *store, WideInteger number);
/* The lowest 64 bits of any integer, in two's complement. */
uint64_t integer_low_bits(const ValueStore *store, Value integer);

/* Whether a word of so many bits holds the number. */
static inline bool wide_fits(WideInteger number, bool is_signed, unsigned size) {
    WideInteger count = (WideInteger)1 << size;
    WideInteger least = is_signed ? -count / 2 : 0;
    return number >= least && number < least + count;
}

#endif
