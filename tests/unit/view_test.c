/* Views of facts in each of their forms, against a scan of the facts. */
#include "facts/fact_store.h"
#include "store/scramble.h"
#include "tests/unit/value_fixture.h"

enum {
    FACT_COUNT = 20000,
    ARITY = 3
};

static const uint32_t columns[] = {0, 1, 2};

/* Fact i has the key of i / `repeats`, with so many values between one key and the next. */
static FactStore *spaced_facts(Heap *heap, uint32_t spacing, uint32_t repeats) {
    Value *cells = NEW_ARRAY(heap, Value, (size_t)FACT_COUNT * ARITY);
    for (uint32_t i = 0; i < FACT_COUNT; i++) {
        Value *fact = cells + (size_t)i * 7919 % FACT_COUNT * ARITY;
        fact[0] = 5 + i / repeats * spacing + i / repeats / 9;
        fact[1] = i;
        fact[2] = (Value)(scramble(i) >> 40);
    }
    return fact_store_create(heap, ARITY, (ooddl_rows){FACT_COUNT, cells}, false);
}

static Set elements_of(const Table *view, const Value *key) {
    uint32_t row = key_map_find(&view->keys, key);
    uint32_t guess = key_map_guess(&view->keys, key_map_prefetch(&view->keys, key));
    assert_true(guess == row || (view->keys.slots && guess < view->keys.count));
    if (row == NO_ROW || (view->singles && view->singles[row] == NO_VALUE))
        return (Set){0};
    return view->singles ? set_of_one(view->singles[row]) : view->sets.items[row];
}

static void check_view(const FactStore *facts, const Table *view, uint32_t repeats) {
    uint32_t width = view->keys.width;
    assert_int_equal(view->tuple_count, FACT_COUNT);
    for (size_t i = 0; i < FACT_COUNT; i++) {
        const Value *fact = facts->rows.values + i * ARITY;
        Set set = elements_of(view, fact);
        assert_true(set.count == repeats && set_contains(&set, fact[width]));
    }
    size_t found = 0;
    for (Value key[] = {0, 0}; key[0] < facts->columns[0].greatest + 100; key[0]++)
        found += elements_of(view, key).count;
    assert_int_equal(found, width == 1 ? FACT_COUNT : 1);
}

static void finds_keys_however_far_apart(void **state) {
    static const uint32_t spacings[] = {1, 3, 20, 100};
    for (size_t i = 0; i < COUNT_OF(spacings); i++) {
        for (uint32_t repeats = 1; repeats <= 4; repeats *= 2) {
            FactStore *facts = spaced_facts(((ValueFixture *)*state)->heap, spacings[i], repeats);
            const Table *compact = fact_store_lookup_view(facts, (FactLayout){columns, 1, 1});
            assert_int_equal(compact->singles != NULL, repeats == 1);
            check_view(facts, compact, repeats);
            const Table *full = fact_store_view(facts, (FactLayout){columns, 1, 1});
            assert_null(full->singles);
            check_view(facts, full, repeats);
            check_view(facts, fact_store_lookup_view(facts, (FactLayout){columns, 2, 1}), 1);
        }
    }
}

static void a_function_takes_about_a_word_a_fact(void **state) {
    ValueFixture *fixture = *state;
    FactStore *facts = spaced_facts(fixture->heap, 4, 1);
    size_t before = fixture->context.memory_used;
    fact_store_lookup_view(facts, (FactLayout){columns, 1, 1});
    assert_in_range(fixture->context.memory_used - before, 4 * FACT_COUNT, 6 * FACT_COUNT);
}

static void a_view_goes_with_its_last_reader_but_only_once(void **state) {
    ValueFixture *fixture = *state;
    FactStore *facts = spaced_facts(fixture->heap, 3, 2);
    FactLayout layout = {columns, 1, 1};
    size_t before = fixture->context.memory_used;
    fact_store_enter(facts);
    fact_store_enter(facts);
    const Table *view = fact_store_view(facts, layout);
    fact_store_leave(facts);
    check_view(facts, view, 2);
    fact_store_leave(facts);
    assert_in_range(fixture->context.memory_used, before, before + FACT_COUNT);
    fact_store_enter(facts);
    view = fact_store_view(facts, layout);
    fact_store_leave(facts);
    check_view(facts, view, 2);
    assert_ptr_equal(fact_store_view(facts, layout), view);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(finds_keys_however_far_apart),
        VALUE_TEST(a_function_takes_about_a_word_a_fact),
        VALUE_TEST(a_view_goes_with_its_last_reader_but_only_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
