/* Strategies derive values in different orders and batches, so joins must not care. */
#include <math.h>

#include "base/value/number.h"
#include "datalog/functions/functions.h"
#include "tests/unit/value_fixture.h"

static Value join(Evaluator *evaluator, Lattice lattice, Value old, const Value *added,
                  size_t count) {
    Predicate predicate = {.label = "p", .lattice = &lattice};
    return lattice_join(evaluator, &predicate, old, added, count);
}

/* Every sequence of three, joined at once, one by one, and rotated with the last two as a group. */
static void check_laws(ValueFixture *fixture, Lattice lattice, const Value *samples, size_t count) {
    Evaluator *evaluator = evaluator_create(fixture->heap, fixture->values, NULL);
    for (size_t i = 0; i < count * count * count; i++) {
        Value three[] = {samples[i % count], samples[i / count % count],
                         samples[i / count / count]};
        Value whole = join(evaluator, lattice, NO_VALUE, three, 3);
        Value stepwise = NO_VALUE;
        for (size_t j = 0; j < 3; j++)
            stepwise = join(evaluator, lattice, stepwise, &three[j], 1);
        Value group = join(evaluator, lattice, NO_VALUE, three + 1, 2);
        assert_int_equal(stepwise, whole);
        assert_int_equal(join(evaluator, lattice, group, three, 1), whole);
        assert_int_equal(join(evaluator, lattice, whole, three, 3), whole);
    }
}

static Value interval(ValueFixture *fixture, double low, double high) {
    Value bounds[2];
    for (size_t i = 0; i < 2; i++) {
        double bound = i ? high : low;
        bounds[i] = isinf(bound) ? value_float(fixture->values, bound)
                                 : integer_from_float(fixture->values, bound);
    }
    return fixture_term(fixture, "Interval", 2, bounds);
}

static void intervals_join_in_any_order(void **state) {
    ValueFixture *fixture = *state;
    static const double bounds[] = {-1e30, -17, -11, 0, 11, 16, 17, 1e30};
    Value samples[COUNT_OF(bounds) * COUNT_OF(bounds)];
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(bounds); i++)
        for (size_t j = i; j < COUNT_OF(bounds); j++)
            samples[count++] = interval(fixture, bounds[i], bounds[j]);
    check_laws(fixture, (Lattice){.kind = OODDL_LATTICE_INTERVAL, .bound = 10}, samples, count);
}

static void intervals_widen_to_thresholds(void **state) {
    ValueFixture *fixture = *state;
    Evaluator *evaluator = evaluator_create(fixture->heap, fixture->values, NULL);
    static const double cases[][4] = {{-10, 10, -10, 10},
                                      {-11, 11, -16, 16},
                                      {11, 16, 10, 16},
                                      {17, 33, 16, 64},
                                      {-33, -17, -64, -16},
                                      {-12, -11, -16, -10},
                                      {1000, 1000, 1000, 1000},
                                      {-0x1p64, 0x1p64, -0x1p64, 0x1p64},
                                      {-0x1.1p64, 0x1.1p64, -INFINITY, INFINITY},
                                      {1e30, 1e31, 0x1p64, INFINITY}};
    Lattice lattice = {.kind = OODDL_LATTICE_INTERVAL, .bound = 10};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Value added = interval(fixture, cases[i][0], cases[i][1]);
        assert_int_equal(join(evaluator, lattice, NO_VALUE, &added, 1),
                         interval(fixture, cases[i][2], cases[i][3]));
    }
}

static void sets_and_constants_join_in_any_order(void **state) {
    ValueFixture *fixture = *state;
    Value samples[9];
    for (unsigned subset = 0; subset < 8; subset++) {
        Value elements[3];
        size_t count = 0;
        for (int bit = 0; bit < 3; bit++)
            if (subset >> bit & 1)
                elements[count++] = small_value(bit);
        samples[subset] = value_set(fixture->values, elements, count);
    }
    samples[8] = fixture_term(fixture, "Top", 0, NULL);
    check_laws(fixture, (Lattice){.kind = OODDL_LATTICE_UNION}, samples, 8);
    check_laws(fixture, (Lattice){.kind = OODDL_LATTICE_BOUNDED_SET, .bound = 2}, samples, 9);
    check_laws(fixture, (Lattice){.kind = OODDL_LATTICE_FLAT}, samples, 9);
    check_laws(fixture, (Lattice){.kind = OODDL_LATTICE_MIN}, samples, 9);
    check_laws(fixture, (Lattice){.kind = OODDL_LATTICE_MAX}, samples, 9);
}

static void a_sum_of_floats_ignores_order(void **state) {
    ValueFixture *fixture = *state;
    Evaluator *evaluator = evaluator_create(fixture->heap, fixture->values, NULL);
    static const double addends[] = {1e308, 1e308, 0.25, -1e308, -1e308};
    Literal sum = {.kind = OODDL_AGGREGATE, .aggregate = OODDL_SUM};
    size_t count = COUNT_OF(addends);
    for (size_t i = 0; i < count * (count - 1); i++) {
        Value operands[COUNT_OF(addends)];
        for (size_t j = 0; j < count; j++)
            operands[j] = value_float(fixture->values, addends[(i + j * (1 + i / count)) % count]);
        assert_int_equal(aggregate_apply(evaluator, &sum, operands, count),
                         value_float(fixture->values, 0.25));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(intervals_join_in_any_order),
        VALUE_TEST(intervals_widen_to_thresholds),
        VALUE_TEST(sets_and_constants_join_in_any_order),
        VALUE_TEST(a_sum_of_floats_ignores_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
