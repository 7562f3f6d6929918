/* Monotone arithmetic on the values of the flat and interval lattices. It is exact: only the join
 * of a lattice column widens. */
#include <math.h>

#include "base/value/number.h"
#include "datalog/functions/functions.h"
#include "datalog/functions/table.h"

static Value flat_arithmetic(const Application *application) {
    Value top = application->evaluator->top;
    if (application->arguments[0] == top || application->arguments[1] == top)
        return top;
    return apply_arithmetic(application);
}

static bool is_infinite(const ValueStore *values, Value bound) {
    return value_is_interned(bound) && value_kind(values, bound) == OODDL_FLOAT;
}

static inline bool is_bound(const ValueStore *values, Value bound, double infinity) {
    return !value_is_interned(bound) || value_kind(values, bound) == OODDL_INTEGER ||
           (is_infinite(values, bound) && value_to_float(values, bound) == infinity);
}

/* Small integers are in order as words. */
static inline bool is_at_most(const ValueStore *values, Value left, Value right) {
    return value_is_small(left | right) ? left <= right : number_compare(values, left, right) <= 0;
}

static bool is_empty(const ValueStore *values, Interval interval) {
    return !is_at_most(values, interval.low, interval.high);
}

bool interval_read(const Evaluator *evaluator, Value value, Interval *interval) {
    const ValueStore *values = evaluator->values;
    const Value *bounds = value_match(values, value, evaluator->interval_functor, 2);
    if (!bounds || !is_bound(values, bounds[0], -INFINITY) ||
        !is_bound(values, bounds[1], INFINITY))
        return false;
    *interval = (Interval){bounds[0], bounds[1]};
    return !is_empty(values, *interval);
}

Value interval_value(Evaluator *evaluator, Interval interval) {
    Value bounds[] = {interval.low, interval.high};
    return value_term(evaluator->values, evaluator->interval_functor, bounds, 2);
}

static Value lesser(const ValueStore *values, Value left, Value right) {
    return is_at_most(values, left, right) ? left : right;
}

static Value greater(const ValueStore *values, Value left, Value right) {
    return is_at_most(values, right, left) ? left : right;
}

Interval interval_hull(const ValueStore *values, Interval left, Interval right) {
    return (Interval){lesser(values, left.low, right.low), greater(values, left.high, right.high)};
}

static bool is_same(Interval left, Interval right) {
    return left.low == right.low && left.high == right.high;
}

bool interval_covers(const Evaluator *evaluator, Value whole, Value part) {
    const ValueStore *values = evaluator->values;
    const Value *bounds = value_match(values, whole, evaluator->interval_functor, 2);
    Interval inner;
    return interval_read(evaluator, part, &inner) && is_at_most(values, bounds[0], inner.low) &&
           is_at_most(values, inner.high, bounds[1]);
}

/* Reads both arguments. An integer stands for the interval that holds just it. */
static bool takes_intervals(const Application *application, Interval *intervals) {
    for (uint32_t i = 0; i < 2; i++) {
        Value value = application->arguments[i];
        intervals[i] = (Interval){value, value};
        if (!interval_read(application->evaluator, value, &intervals[i]) &&
            value_kind(application_values(application), value) != OODDL_INTEGER) {
            application_refuse_value(application, "an Interval(Low, High) of integers", value);
            return false;
        }
    }
    return true;
}

/* Both bounds are on the same side, so two infinities agree. */
static Value add_bounds(ValueStore *values, Value left, Value right) {
    if (is_infinite(values, left) || is_infinite(values, right))
        return is_infinite(values, left) ? left : right;
    return integer_operate(values, INTEGER_ADD, left, right);
}

static Value add(const Application *application) {
    Interval operands[2];
    if (!takes_intervals(application, operands))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    Interval right = operands[1];
    if (application_variant(application) == INTEGER_SUBTRACT)
        right = (Interval){number_negate(values, right.high), number_negate(values, right.low)};
    return interval_value(application->evaluator,
                          (Interval){add_bounds(values, operands[0].low, right.low),
                                     add_bounds(values, operands[0].high, right.high)});
}

/* A product or a quotient, or its limit, as an interval of one point. */
static Interval corner(ValueStore *values, IntegerOperation operation, Value left, Value right) {
    int sign = number_sign(values, left) * number_sign(values, right);
    Value result;
    if (sign == 0 || (operation == INTEGER_DIVIDE && is_infinite(values, right)))
        result = small_value(0);
    else if (is_infinite(values, left) || is_infinite(values, right))
        result = value_float(values, sign < 0 ? -INFINITY : INFINITY);
    else
        result = integer_operate(values, operation, left, right);
    return (Interval){result, result};
}

static Interval corners(ValueStore *values, IntegerOperation operation, Interval left,
                        Interval right) {
    Interval hull = corner(values, operation, left.low, right.low);
    hull = interval_hull(values, hull, corner(values, operation, left.low, right.high));
    hull = interval_hull(values, hull, corner(values, operation, left.high, right.low));
    return interval_hull(values, hull, corner(values, operation, left.high, right.high));
}

static Value multiply(const Application *application) {
    Interval operands[2];
    if (!takes_intervals(application, operands))
        return NO_VALUE;
    return interval_value(
        application->evaluator,
        corners(application_values(application), INTEGER_MULTIPLY, operands[0], operands[1]));
}

/* Divides by the divisor's negative part and by its positive part. Zero alone gives no result and
 * no warning, since it may only be an early value of a divisor that is still growing. */
static Value divide(const Application *application) {
    Interval operands[2];
    if (!takes_intervals(application, operands))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    Interval divisors[] = {{operands[1].low, lesser(values, operands[1].high, small_value(-1))},
                           {greater(values, operands[1].low, small_value(1)), operands[1].high}};
    Interval hull = {NO_VALUE, NO_VALUE};
    for (size_t i = 0; i < COUNT_OF(divisors); i++) {
        if (is_empty(values, divisors[i]))
            continue;
        Interval quotient = corners(values, INTEGER_DIVIDE, operands[0], divisors[i]);
        hull = hull.low == NO_VALUE ? quotient : interval_hull(values, hull, quotient);
    }
    return hull.low == NO_VALUE ? NO_VALUE : interval_value(application->evaluator, hull);
}

static Value meet(const Application *application) {
    Interval operands[2];
    if (!takes_intervals(application, operands))
        return NO_VALUE;
    const ValueStore *values = application_values(application);
    Interval common = {greater(values, operands[0].low, operands[1].low),
                       lesser(values, operands[0].high, operands[1].high)};
    return is_empty(values, common) ? NO_VALUE : interval_value(application->evaluator, common);
}

static Value join(const Application *application) {
    Interval operands[2];
    if (!takes_intervals(application, operands))
        return NO_VALUE;
    Interval hull = interval_hull(application_values(application), operands[0], operands[1]);
    /* Mostly it is one of them, and need not be looked up. But a point may be a bare integer. */
    for (uint32_t i = 0; i < 2 && hull.low != hull.high; i++)
        if (is_same(hull, operands[i]))
            return application->arguments[i];
    return interval_value(application->evaluator, hull);
}

static Value includes(const Application *application) {
    Interval operands[2];
    if (!takes_intervals(application, operands))
        return NO_VALUE;
    Interval hull = interval_hull(application_values(application), operands[0], operands[1]);
    return test_result(is_same(hull, operands[0]));
}

static const Function functions[] = {
    VALUE_FUNCTION("flat_add", 2, flat_arithmetic, .variant = INTEGER_ADD),
    VALUE_FUNCTION("flat_subtract", 2, flat_arithmetic, .variant = INTEGER_SUBTRACT),
    VALUE_FUNCTION("flat_multiply", 2, flat_arithmetic, .variant = INTEGER_MULTIPLY),
    VALUE_FUNCTION("interval_add", 2, add, .variant = INTEGER_ADD),
    VALUE_FUNCTION("interval_subtract", 2, add, .variant = INTEGER_SUBTRACT),
    VALUE_FUNCTION("interval_multiply", 2, multiply),
    VALUE_FUNCTION("interval_divide", 2, divide),
    VALUE_FUNCTION("interval_meet", 2, meet),
    VALUE_FUNCTION("interval_join", 2, join),
    TEST_FUNCTION("interval_contains", 2, includes),
};

const FunctionTable lattice_functions = {.functions = functions, .count = COUNT_OF(functions)};
