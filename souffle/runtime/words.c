#include "souffle/runtime/words.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/value/number.h"
#include "base/value/wide.h"

/* The double nearest to the number's first digits. */
static double round_to_digits(double number, int digits) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    int shift = digits - 1 - (int)floor(log10(fabs(number)));
    if ((size_t)abs(shift) < COUNT_OF(powers)) {
        double power = powers[abs(shift)];
        return shift >= 0 ? rint(number * power) / power : rint(number / power) * power;
    }
    char text[32];
    snprintf(text, sizeof text, "%.*e", digits - 1, number);
    return strtod(text, NULL);
}

Value word_float(ValueStore *store, unsigned size, double number) {
    if (size == WIDE_WORD)
        return value_float(store, number);
    float narrow = (float)number;
    for (int digits = FLT_DIG; isfinite(narrow) && narrow != 0 && digits <= FLT_DECIMAL_DIG;
         digits++) {
        double decimal = round_to_digits(narrow, digits);
        if ((float)decimal == narrow)
            return value_float(store, decimal);
    }
    return value_float(store, narrow);
}

typedef union {
    float number;
    uint32_t bits;
} NarrowFloat;

typedef union {
    double number;
    uint64_t bits;
} WideFloat;

Value word_from_bits(ValueStore *store, WordType type, uint64_t bits) {
    bool narrow = type.size == NARROW_WORD;
    if (type.kind == WORD_SIGNED)
        return value_integer(store, narrow ? (int32_t)bits : (int64_t)bits);
    if (type.kind == WORD_UNSIGNED)
        return value_wide(store, narrow ? (uint32_t)bits : bits);
    return word_float(store, type.size,
                      narrow ? (NarrowFloat){.bits = (uint32_t)bits}.number
                             : (WideFloat){.bits = bits}.number);
}

uint64_t word_to_bits(const ValueStore *store, WordType type, Value number) {
    bool narrow = type.size == NARROW_WORD;
    if (type.kind != WORD_FLOAT)
        return integer_low_bits(store, number) & (narrow ? UINT32_MAX : UINT64_MAX);
    double real = value_to_float(store, number);
    return narrow ? (NarrowFloat){.number = (float)real}.bits : (WideFloat){.number = real}.bits;
}

bool word_holds(const ValueStore *store, WordType type, Value value) {
    WideInteger number;
    if (type.kind == WORD_FLOAT)
        return value_is_number(store, value) &&
               !isinf(word_round(type.size, value_to_float(store, value)));
    return value_to_wide(store, value, &number) &&
           wide_fits(number, type.kind == WORD_SIGNED, type.size);
}

static Value parse_float(ValueStore *store, unsigned size, const char **text) {
    char *end;
    errno = 0;
    double number = size == NARROW_WORD ? strtof(*text, &end) : strtod(*text, &end);
    if (end == *text || (errno && isinf(number)))
        return NO_VALUE;
    *text = end;
    return word_float(store, size, number);
}

Value word_parse(ValueStore *store, WordType type, const char **text) {
    if (type.kind == WORD_FLOAT)
        return parse_float(store, type.size, text);
    const char *at = *text;
    while (isspace((unsigned char)*at))
        at++;
    bool negative = *at == '-';
    at += negative || *at == '+';
    bool binary = at[0] == '0' && at[1] == 'b' && (at[2] == '0' || at[2] == '1');
    if (!isdigit((unsigned char)*at))
        return NO_VALUE;
    char *end;
    errno = 0;
    WideInteger number = binary ? strtoull(at + 2, &end, 2)
                                : strtoull(at, &end, at[0] == '0' && at[1] == 'x' ? 16 : 10);
    number = negative ? -number : number;
    if (errno || !wide_fits(number, type.kind == WORD_SIGNED, type.size))
        return NO_VALUE;
    *text = end;
    return value_wide(store, number);
}
