/* Numbers from the text of a cell or a string. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/value/number.h"
#include "base/value/store.h"
#include "base/value/text.h"

static size_t skip_digits(const char *bytes, size_t length, size_t start) {
    while (start < length && bytes[start] >= '0' && bytes[start] <= '9')
        start++;
    return start;
}

static size_t skip_sign(const char *bytes, size_t length, size_t start) {
    return start + (start < length && (bytes[start] == '-' || bytes[start] == '+'));
}

Value value_parse_integer(ValueStore *store, const char *bytes, size_t length) {
    size_t start = skip_sign(bytes, length, 0);
    if (start == length || skip_digits(bytes, length, start) < length)
        return NO_VALUE;
    size_t plus = bytes[0] == '+';
    return value_integer_from_text(store, bytes + plus, length - plus);
}

static bool spells(const char *bytes, size_t length, const char *lower_case) {
    if (length != strlen(lower_case))
        return false;
    for (size_t i = 0; i < length; i++)
        if ((bytes[i] | ('a' - 'A')) != lower_case[i])
            return false;
    return true;
}

/* Reads all of "e-12", or of nothing. An absurd exponent is cut to one that is just as absurd. */
static bool parse_exponent(const char *bytes, size_t length, int64_t *exponent) {
    *exponent = 0;
    if (length == 0)
        return true;
    size_t start = skip_sign(bytes, length, 1);
    if (!spells(bytes, 1, "e") || start == length || skip_digits(bytes, length, start) < length)
        return false;
    for (size_t i = start; i < length && *exponent < INT32_MAX; i++)
        *exponent = *exponent * 10 + (bytes[i] - '0');
    if (bytes[1] == '-')
        *exponent = -*exponent;
    return true;
}

/* strtod gets the digits without their point, so that the locale has no say. */
static bool parse_magnitude(Heap *heap, const char *bytes, size_t length, double *number) {
    if (spells(bytes, length, "inf") || spells(bytes, length, "infinity") ||
        spells(bytes, length, "nan")) {
        *number = spells(bytes, length, "nan") ? NAN : INFINITY;
        return true;
    }
    size_t whole = skip_digits(bytes, length, 0);
    size_t fraction = whole + (whole < length && bytes[whole] == '.');
    size_t end = skip_digits(bytes, length, fraction);
    int64_t exponent;
    if ((whole == 0 && end == fraction) || !parse_exponent(bytes + end, length - end, &exponent))
        return false;
    Text digits = text_create(heap);
    text_append(&digits, bytes, whole);
    text_append(&digits, bytes + fraction, end - fraction);
    text_add(&digits, "e");
    text_add_int64(&digits, exponent - (int64_t)(end - fraction));
    *number = strtod(text_string(&digits), NULL);
    text_release(&digits);
    return isfinite(*number);
}

Value value_parse_float(ValueStore *store, const char *bytes, size_t length) {
    size_t start = skip_sign(bytes, length, 0);
    double number;
    if (!parse_magnitude(store->heap, bytes + start, length - start, &number))
        return NO_VALUE;
    return value_float(store, start && bytes[0] == '-' ? -number : number);
}
