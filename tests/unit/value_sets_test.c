/* Sets that are changed step by step, against an array of flags. */
#include "base/value/sets.h"

#include "base/value/import.h"
#include "tests/unit/value_fixture.h"

enum {
    UNIVERSE = 1500,
    STEPS = 1500,
    LONG_RUN = 50000
};

typedef struct {
    ValueStore *values;
    Value universe[UNIVERSE];
    bool held[UNIVERSE];
    Value set;
    uint64_t random;
} Model;

static uint32_t draw(Model *model, uint32_t limit) {
    model->random = model->random * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(model->random >> 33) % limit;
}

/* Small integers, dense and sparse, large ones, and floats that arrive in descending order. */
static void fill_universe(Model *model) {
    for (int64_t i = 0; i < UNIVERSE; i++) {
        int64_t numbers[] = {i - 700, i * i * 401 + 1000, (INT64_C(1) << 40) + i * 12345};
        model->universe[i] = i % 4 < 3 ? value_integer(model->values, numbers[i % 4])
                                       : value_float(model->values, 0.5 - (double)i);
    }
}

static bool count_element(void *data, Value element) {
    (void)element;
    ++*(uint32_t *)data;
    return true;
}

static uint32_t count_beyond(const Model *model, Value set, Value other) {
    uint32_t count = 0;
    value_set_visit_beyond(model->values, set, other, (ElementVisitor){count_element, &count});
    return count;
}

static void change(Model *model, bool adds, uint32_t tries) {
    Value elements[UNIVERSE];
    uint32_t count = 0;
    while (tries-- > 0) {
        uint32_t index = draw(model, UNIVERSE);
        if (model->held[index] != adds)
            elements[count++] = model->universe[index];
        model->held[index] = adds;
    }
    Value old = model->set;
    model->set = (adds ? value_set_with : value_set_without)(model->values, old, elements, count);
    assert_int_equal(count_beyond(model, model->set, old), adds ? count : 0);
    assert_int_equal(count_beyond(model, old, model->set), adds ? 0 : count);
    assert_int_equal(
        (adds ? value_set_without : value_set_with)(model->values, model->set, elements, count),
        old);
}

static void check(Model *model, bool lists) {
    ValueStore *values = model->values;
    Value elements[UNIVERSE];
    uint32_t count = 0;
    for (size_t i = 0; i < UNIVERSE; i++) {
        assert_int_equal(value_set_has(values, model->set, model->universe[i]), model->held[i]);
        if (model->held[i])
            elements[count++] = model->universe[i];
    }
    assert_int_equal(value_set_size(values, model->set), count);
    for (int direction = -1; direction <= 1; direction += 2)
        assert_int_equal(value_set_extreme(values, model->set, direction),
                         value_extreme(values, direction, NO_VALUE, elements, count));
    assert_int_equal(value_set(values, elements, count), model->set);
    for (uint32_t i = 0; i < count; i++)
        assert_int_equal(value_set_at(values, model->set, i), elements[i]);
    if (lists && count > 0)
        assert_memory_equal(value_parts(values, model->set).items, elements, count * sizeof(Value));
}

static void changes_agree_with_a_model(void **state) {
    ValueFixture *fixture = *state;
    Model model = {fixture->values, .set = value_set(fixture->values, NULL, 0)};
    fill_universe(&model);
    for (uint32_t step = 0; step < STEPS; step++) {
        bool grows = step / (STEPS / 4) % 2 == 0;
        change(&model, (draw(&model, 20) > 0) == grows, draw(&model, step % 16 ? 8 : 400));
        if (step % 3 == 0)
            check(&model, step % 7 == 0);
    }
}

static Value grow(ValueStore *values, int64_t first, int64_t step) {
    Value set = value_set(values, NULL, 0);
    for (int64_t i = 0; i < LONG_RUN; i++)
        set = value_set_with(values, set, &(Value){small_value(first + i * step)}, 1);
    return set;
}

static void growing_takes_little_memory(void **state) {
    ValueFixture *fixture = *state;
    Value upward = grow(fixture->values, 0, 1);
    size_t size = value_store_size(fixture->values);
    assert_true(size < 500 * (size_t)LONG_RUN);
    assert_int_equal(grow(fixture->values, 0, 1), upward);
    assert_true(value_store_size(fixture->values) < size + size / 8);
    assert_int_equal(grow(fixture->values, LONG_RUN - 1, -1), upward);

    ValueStore *other = value_store_create(fixture->heap);
    Value copy = value_import(importer_create(fixture->heap, fixture->values, other), upward);
    assert_int_equal(value_set_size(other, copy), LONG_RUN);
    assert_int_equal(value_set_extreme(other, copy, 1), small_value(LONG_RUN - 1));
}

/* The pairs (i, i / 3), from i = `first` on and round to there. */
static Value pairs_as_rows(ValueStore *values, uint32_t count, uint32_t first) {
    SetRows rows = value_allocate_rows(values, value_string(values, "", 0), 2, count);
    for (size_t i = 0; i < count; i++) {
        rows.cells[2 * i] = small_value((first + i) % count);
        rows.cells[2 * i + 1] = small_value((first + i) % count / 3);
    }
    return value_set_of_rows(values, rows);
}

static Value pair(ValueStore *values, uint32_t i) {
    return value_term(values, value_string(values, "", 0),
                      (Value[]){small_value(i), small_value(i / 3)}, 2);
}

static void rows_make_the_same_sets_as_terms(void **state) {
    ValueFixture *fixture = *state;
    Value elements[UNIVERSE];
    for (uint32_t count = 2; count < UNIVERSE; count += count / 2) {
        ValueStore *values = value_store_create(fixture->heap);
        Value set = pairs_as_rows(values, count, 0);
        assert_int_equal(pairs_as_rows(values, count, 0), set);
        if (count % 2)
            assert_int_equal(pairs_as_rows(values, count, 1), set);
        for (uint32_t i = 0; i <= count; i++)
            elements[i] = pair(values, i);
        Value grown = value_set_with(values, set, &elements[count], 1);
        assert_int_equal(pairs_as_rows(values, count + 1, 2), grown);
        assert_false(value_set_has(values, set, elements[count]));
        assert_int_equal(value_set(values, elements, count), set);
    }
}

static void rows_are_not_interned_until_asked_for(void **state) {
    ValueFixture *fixture = *state;
    Value set = pairs_as_rows(fixture->values, LONG_RUN, 0);
    assert_int_equal(pairs_as_rows(fixture->values, LONG_RUN, 0), set);
    assert_int_equal(value_set_size(fixture->values, set), LONG_RUN);
    ValueStore *other = value_store_create(fixture->heap);
    Value copy = value_import(importer_create(fixture->heap, fixture->values, other), set);
    assert_true(value_store_size(fixture->values) < 9 * (size_t)LONG_RUN);
    assert_true(value_set_has(other, copy, pair(other, LONG_RUN - 1)));
    assert_int_equal(value_parts(fixture->values, set).count, LONG_RUN);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(changes_agree_with_a_model),
        VALUE_TEST(growing_takes_little_memory),
        VALUE_TEST(rows_make_the_same_sets_as_terms),
        VALUE_TEST(rows_are_not_interned_until_asked_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
