/* Arithmetic on integer values of any size, and numbers as text. Only its source file sees GMP. */
#ifndef OODDL_BASE_VALUE_NUMBER_H
#define OODDL_BASE_VALUE_NUMBER_H

#include "base/text/text.h"
#include "base/value/value.h"

enum {
    /* A longer integer ends the run with STATUS_LIMIT. One step on twenty million digits already
     * takes seconds. */
    INTEGER_BIT_LIMIT = 1 << 26
};

typedef enum {
    INTEGER_ADD,
    INTEGER_SUBTRACT,
    INTEGER_MULTIPLY,
    INTEGER_DIVIDE,    /* truncates; this and the next two need a divisor other than zero */
    INTEGER_REMAINDER, /* has the sign of the dividend */
    INTEGER_MODULO,    /* has the sign of the divisor */
    INTEGER_GCD,
    INTEGER_AND, /* bits are those of two's complement */
    INTEGER_OR,
    INTEGER_XOR,
    INTEGER_SHIFT_LEFT, /* this and the next two need a right operand that is not negative */
    INTEGER_SHIFT_RIGHT,
    INTEGER_POWER
} IntegerOperation;

Value integer_operate(ValueStore *store, IntegerOperation operation, Value left, Value right);
/* Of the magnitude; zero has none. */
size_t integer_bit_count(const ValueStore *store, Value integer);
/* Truncates a finite number. */
Value integer_from_float(ValueStore *store, double number);
void text_add_int64(Text *text, int64_t number);
void text_add_integer(Text *text, const ValueStore *store, Value integer);

static inline bool value_is_number(const ValueStore *store, Value value) {
    return !value_is_interned(value) || value_kind(store, value) <= OODDL_FLOAT;
}

Value number_negate(ValueStore *store, Value number);

/* By size alone, and exactly: 1 equals 1.0. NaN equals itself and exceeds every other number. */
int number_compare(const ValueStore *store, Value left, Value right);

static inline int number_sign(const ValueStore *store, Value number) {
    if (value_is_small(number))
        return (number > small_value(0)) - (number < small_value(0));
    return number_compare(store, number, small_value(0));
}

#endif
