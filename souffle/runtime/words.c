#include "souffle/runtime/words.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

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

Value float32_value(ValueStore *store, float number) {
    for (int digits = FLT_DIG; isfinite(number) && number != 0 && digits <= FLT_DECIMAL_DIG;
         digits++) {
        double decimal = round_to_digits(number, digits);
        if ((float)decimal == number)
            return value_float(store, decimal);
    }
    return value_float(store, number);
}

static Value parse_float(ValueStore *store, const char **text) {
    char *end;
    errno = 0;
    float number = strtof(*text, &end);
    if (end == *text || (errno && isinf(number)))
        return NO_VALUE;
    *text = end;
    return float32_value(store, number);
}

Value word_parse(ValueStore *store, WordKind kind, const char **text) {
    if (kind == WORD_FLOAT)
        return parse_float(store, text);
    const char *at = *text;
    while (isspace((unsigned char)*at))
        at++;
    bool negative = *at == '-';
    at += negative || *at == '+';
    bool binary = at[0] == '0' && at[1] == 'b' && (at[2] == '0' || at[2] == '1');
    if (!isdigit((unsigned char)*at))
        return NO_VALUE;
    char *end;
    int64_t number = binary ? strtoll(at + 2, &end, 2)
                            : strtoll(at, &end, at[0] == '0' && at[1] == 'x' ? 16 : 10);
    number = negative ? -number : number;
    int64_t least = kind == WORD_SIGNED ? INT32_MIN : 0;
    if (number < least || number > least + UINT32_MAX)
        return NO_VALUE;
    *text = end;
    return value_integer(store, number);
}
