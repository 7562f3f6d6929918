#include <math.h>
#include <string.h>

#include "base/value/number.h"
#include "tests/unit/value_fixture.h"

enum {
    DEPTH = 1000000
};

static Value pair_set(ValueFixture *fixture, Value first, Value second) {
    Value elements[] = {first, second};
    return value_set(fixture->values, elements, 2);
}

static void equal_values_are_one_word(void **state) {
    ValueFixture *fixture = *state;
    ValueStore *values = fixture->values;
    Value one = small_value(1);
    Value two = small_value(2);
    assert_int_equal(value_float(values, -0.0), value_float(values, 0.0));
    assert_int_equal(value_float(values, NAN), value_float(values, -NAN));
    assert_int_equal(value_integer_from_text(values, "-000000000000000000000002", 25),
                     small_value(-2));
    assert_int_equal(value_integer_from_text(values, "-9223372036854775808", 20),
                     value_integer(values, INT64_MIN));
    assert_int_equal(pair_set(fixture, one, two), pair_set(fixture, two, one));
    assert_int_equal(pair_set(fixture, one, one), value_set(values, &one, 1));
    assert_int_not_equal(value_string(values, "a\0", 2), value_string(values, "a", 1));
    assert_int_not_equal(value_float(values, 1), one);
}

static void values_stay_put_as_the_store_grows(void **state) {
    ValueFixture *fixture = *state;
    Value name = fixture_string(fixture, "f");
    const char *bytes = value_to_string(fixture->values, name).bytes;
    for (int round = 0; round < 2; round++) {
        for (uint32_t i = 0; i < 200000; i++) {
            Value part = small_value(i);
            Value term = value_term(fixture->values, name, &part, 1);
            assert_int_equal(term, name + 1 + i);
            assert_int_equal(*value_match(fixture->values, term, name, 1), part);
        }
    }
    assert_ptr_equal(value_to_string(fixture->values, name).bytes, bytes);
    assert_null(value_match(fixture->values, name + 1, name, 2));
    assert_null(value_match(fixture->values, name, name, 1));
}

static void int64_conversion_stops_at_its_limits(void **state) {
    ValueStore *values = ((ValueFixture *)*state)->values;
    int64_t number = 0;
    assert_true(value_to_int64(values, value_integer(values, INT64_MIN), &number));
    assert_true(number == INT64_MIN);
    assert_false(
        value_to_int64(values, number_negate(values, value_integer(values, INT64_MIN)), &number));
    assert_false(value_to_int64(values, value_float(values, 1), &number));
}

static void order_is_total_and_ignores_arrival(void **state) {
    ValueFixture *fixture = *state;
    ValueStore *values = fixture->values;
    Value c = fixture_string(fixture, "c");
    Value b = fixture_string(fixture, "b");
    Value a = fixture_string(fixture, "a");
    Value huge = value_integer_from_text(values, "100000000000000000000", 21);
    Value ascending[] = {value_float(values, -INFINITY),
                         number_negate(values, huge),
                         small_value(-1),
                         small_value(1),
                         value_float(values, 1),
                         value_float(values, 1.5),
                         huge,
                         value_float(values, 1e20),
                         value_float(values, INFINITY),
                         value_float(values, NAN),
                         fixture_string(fixture, ""),
                         a,
                         fixture_string(fixture, "ab"),
                         b,
                         fixture_string(fixture, "\xC3\xA9"),
                         fixture_term(fixture, "", 0, NULL),
                         fixture_term(fixture, "", 2, (Value[]){a, c}),
                         fixture_term(fixture, "", 2, (Value[]){b, a}),
                         fixture_term(fixture, "#A", 2, (Value[]){small_value(9), b}),
                         fixture_term(fixture, "#A", 2, (Value[]){small_value(10), a}),
                         fixture_term(fixture, "#B", 1, (Value[]){small_value(1)}),
                         value_set(values, NULL, 0),
                         pair_set(fixture, c, c),
                         pair_set(fixture, a, c),
                         pair_set(fixture, b, c)};
    for (size_t i = 0; i < COUNT_OF(ascending); i++)
        for (size_t j = 0; j < COUNT_OF(ascending); j++)
            assert_int_equal(value_compare(values, ascending[i], ascending[j]), (i > j) - (i < j));
}

static void sets_of_any_size_are_sorted_and_distinct(void **state) {
    ValueFixture *fixture = *state;
    Value elements[2 * 101];
    for (size_t count = 101; count <= COUNT_OF(elements); count++) {
        for (size_t i = 0; i < count; i++)
            elements[i] = small_value((int64_t)((i + count) * 37 % 101));
        Values set = value_parts(fixture->values, value_set(fixture->values, elements, count));
        assert_int_equal(set.count, 101);
        for (uint32_t i = 0; i < set.count; i++)
            assert_int_equal(set.items[i], small_value(i));
    }
}

/* Each level is Cons(0, rest), or the set {"x", rest}. */
static Value nest(ValueFixture *fixture, Value innermost, bool sets) {
    Value cons = fixture_string(fixture, "Cons");
    Value x = fixture_string(fixture, "x");
    for (size_t i = 0; i < DEPTH; i++)
        innermost =
            sets ? pair_set(fixture, x, innermost)
                 : value_term(fixture->values, cons, (Value[]){small_value(0), innermost}, 2);
    return innermost;
}

static void deep_values_compare_and_print(void **state) {
    ValueFixture *fixture = *state;
    for (int sets = 0; sets < 2; sets++) {
        Value larger = nest(fixture, small_value(2), sets);
        Value smaller = nest(fixture, small_value(1), sets);
        assert_int_equal(value_compare(fixture->values, smaller, larger), -1);
        assert_int_equal(strlen(fixture_text(fixture, smaller, STYLE_ANSWER)),
                         1 + DEPTH * strlen(sets ? "{x, }" : "Cons(0, )"));
    }
}

static void styles_differ_in_quotes_and_objects(void **state) {
    ValueFixture *fixture = *state;
    Value parts[] = {fixture_string(fixture, "a_1"),
                     fixture_string(fixture, "not"),
                     fixture_string(fixture, "Up"),
                     fixture_term(fixture, "#Succ", 2, (Value[]){small_value(7), small_value(0)}),
                     fixture_term(fixture, "#null", 0, NULL),
                     fixture_term(fixture, "Pos", 0, NULL),
                     fixture_term(fixture, "", 0, NULL),
                     value_float(fixture->values, -INFINITY)};
    Value term = fixture_term(fixture, "f", COUNT_OF(parts), parts);
    const char *answer = "f(a_1, not, \"Up\", Succ#7, null, Pos(), (), -inf())";
    assert_string_equal(fixture_text(fixture, term, STYLE_ANSWER), answer);
    assert_string_equal(fixture_text(fixture, term, STYLE_CELL), answer);
    assert_string_equal(fixture_text(fixture, term, STYLE_OODL),
                        "f(\"a_1\", \"not\", \"Up\", Succ#7, null, Pos(), (), -inf())");
    assert_string_equal(fixture_text(fixture, term, STYLE_SOURCE),
                        "\"f\"(a_1, \"not\", \"Up\", #Succ(7, 0), #null(), Pos(), (), -inf())");
    assert_string_equal(fixture_text(fixture, parts[2], STYLE_CELL), "Up");
    assert_string_equal(fixture_text(fixture, fixture_term(fixture, "#1", 0, NULL), STYLE_SOURCE),
                        "\"#1\"()");
}

static void control_bytes_are_escaped(void **state) {
    ValueFixture *fixture = *state;
    Value string = value_string(fixture->values, "\\\"\n\t\r\0\x1B\x7F\xC3\xA9", 10);
    assert_string_equal(fixture_text(fixture, string, STYLE_ANSWER),
                        "\"\\\\\\\"\\n\\t\\r\\x00\\x1B\\x7F\xC3\xA9\"");
}

static void a_brief_text_does_not_unfold_shared_parts(void **state) {
    ValueFixture *fixture = *state;
    Value tree = small_value(0);
    for (int i = 0; i < 100; i++)
        tree = fixture_term(fixture, "T", 2, (Value[]){tree, tree});
    Text text = text_create(fixture->heap);
    text_add_value_briefly(&text, fixture->values, tree, STYLE_ANSWER, 6);
    assert_string_equal(text_string(&text), "T(T(T(...");
}

static void square_for_ever(void *values) {
    for (Value number = small_value(3);;)
        number = integer_operate(values, INTEGER_MULTIPLY, number, number);
}

static void squaring_ends_at_the_memory_limit(void **state) {
    ValueFixture *fixture = *state;
    fixture->context.memory_limit = 1 << 20;
    assert_int_equal(context_protect(&fixture->context, square_for_ever, fixture->values),
                     STATUS_LIMIT);
    assert_non_null(strstr(fixture->context.message, "memory limit"));
    assert_string_equal(
        fixture_text(fixture, value_integer(fixture->values, INT64_MAX), STYLE_ANSWER),
        "9223372036854775807");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(equal_values_are_one_word),
        VALUE_TEST(values_stay_put_as_the_store_grows),
        VALUE_TEST(int64_conversion_stops_at_its_limits),
        VALUE_TEST(order_is_total_and_ignores_arrival),
        VALUE_TEST(sets_of_any_size_are_sorted_and_distinct),
        VALUE_TEST(deep_values_compare_and_print),
        VALUE_TEST(styles_differ_in_quotes_and_objects),
        VALUE_TEST(control_bytes_are_escaped),
        VALUE_TEST(a_brief_text_does_not_unfold_shared_parts),
        VALUE_TEST(squaring_ends_at_the_memory_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
