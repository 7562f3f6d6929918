/* The joins of the built-in lattices. Each is associative, commutative and idempotent, so a result
 * never depends on the order in which values were derived. */
#include <assert.h>
#include <math.h>

#include "base/value/number.h"
#include "datalog/functions/functions.h"
#include "datalog/functions/table.h"

enum {
    WIDEST_BOUND_BITS = 64 /* past this power of two, an interval's bound is infinite */
};

static _Noreturn void fail_on_stranger(Evaluator *evaluator, const Predicate *predicate,
                                       const char *wanted, Value value) {
    fail_at(evaluator->heap->context, predicate->position,
            "the lattice column of %s needs %s, not %s", predicate->label, wanted,
            evaluator_describe(evaluator, value));
}

static Value join_flat(const Evaluator *evaluator, Value old, const Value *added, size_t count) {
    Value only = old == NO_VALUE ? added[0] : old;
    for (size_t i = 0; i < count; i++)
        if (added[i] != only)
            return evaluator->top;
    return only;
}

static Value join_sets(Evaluator *evaluator, const Predicate *predicate, Value old,
                       const Value *added, size_t count) {
    bool bounded = predicate->lattice->kind == OODDL_LATTICE_BOUNDED_SET;
    bool overflowed = old == evaluator->top;
    for (size_t i = 0; i < count; i++) {
        if (bounded && added[i] == evaluator->top)
            overflowed = true;
        else if (value_kind(evaluator->values, added[i]) != OODDL_SET)
            fail_on_stranger(evaluator, predicate, "a set, such as {X}", added[i]);
    }
    if (overflowed)
        return evaluator->top;
    Value set = unite_sets(evaluator, old, added, count);
    if (bounded && value_set_size(evaluator->values, set) > predicate->lattice->bound)
        return evaluator->top;
    return set;
}

static Value power_of_two(ValueStore *values, size_t exponent) {
    return integer_operate(values, INTEGER_SHIFT_LEFT, small_value(1),
                           small_value((int64_t)exponent));
}

/* The least threshold that is not below `bound`. The thresholds are the integers from -exact to
 * exact, the powers of two up to 2^64 with either sign, and the infinities. */
static Value round_up(ValueStore *values, Value bound, uint32_t exact) {
    int64_t number;
    if (value_kind(values, bound) == OODDL_FLOAT ||
        (value_to_int64(values, bound, &number) && number >= -(int64_t)exact && number <= exact))
        return bound;
    if (number_sign(values, bound) > 0) {
        size_t bits = integer_bit_count(
            values, integer_operate(values, INTEGER_SUBTRACT, bound, small_value(1)));
        return bits > WIDEST_BOUND_BITS ? value_float(values, INFINITY)
                                        : power_of_two(values, bits);
    }
    size_t bits = integer_bit_count(values, bound) - 1;
    Value power = power_of_two(values, bits < WIDEST_BOUND_BITS ? bits : WIDEST_BOUND_BITS);
    Value edge = value_integer(values, exact);
    return number_negate(values, number_compare(values, power, edge) > 0 ? power : edge);
}

/* Widening is a closure operator on the hull, which is what keeps this join associative. */
static Value join_intervals(Evaluator *evaluator, const Predicate *predicate, Value old,
                            const Value *added, size_t count) {
    ValueStore *values = evaluator->values;
    Interval hull = {NO_VALUE, NO_VALUE};
    if (old != NO_VALUE)
        interval_read(evaluator, old, &hull);
    for (size_t i = 0; i < count; i++) {
        Interval interval;
        if (!interval_read(evaluator, added[i], &interval))
            fail_on_stranger(evaluator, predicate,
                             "an Interval(Low, High) of integers with Low <= High", added[i]);
        hull = hull.low == NO_VALUE ? interval : interval_hull(values, hull, interval);
    }
    if (hull.low != hull.high) {
        uint32_t exact = predicate->lattice->bound;
        hull.low = number_negate(values, round_up(values, number_negate(values, hull.low), exact));
        hull.high = round_up(values, hull.high, exact);
    }
    return interval_value(evaluator, hull);
}

Value lattice_join(Evaluator *evaluator, const Predicate *predicate, Value old, const Value *added,
                   size_t count) {
    assert(count > 0 && !predicate->lattice->join);
    switch (predicate->lattice->kind) {
    case OODDL_LATTICE_MIN:
        return value_extreme(evaluator->values, -1, old, added, count);
    case OODDL_LATTICE_MAX:
        return value_extreme(evaluator->values, 1, old, added, count);
    case OODDL_LATTICE_FLAT:
        return join_flat(evaluator, old, added, count);
    case OODDL_LATTICE_UNION:
    case OODDL_LATTICE_BOUNDED_SET:
        return join_sets(evaluator, predicate, old, added, count);
    case OODDL_LATTICE_INTERVAL:
        return join_intervals(evaluator, predicate, old, added, count);
    case OODDL_LATTICE_USER:
        break;
    }
    fail_at(evaluator->heap->context, predicate->position,
            "the strategy asked for a built-in join, but %s is joined by %s", predicate->label,
            predicate->lattice->join->label);
}
