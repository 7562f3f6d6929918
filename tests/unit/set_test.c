/* Sets, timelines, key maps and probes against plain arrays of flags. */
#include "tests/unit/value_fixture.h"

#include <string.h>

#include "facts/fact_edit.h"
#include "store/timeline.h"

enum {
    UNIVERSE = 3000,
    ROUNDS = 400
};

/* Element i stands for the value origin + i * stride, which makes sets dense or sparse. */
typedef struct {
    uint64_t state;
    Value origin, stride;
} Sampler;

typedef struct {
    Set set;
    bool has[UNIVERSE];
} Sample;

static uint32_t below(Sampler *sampler, uint32_t limit) {
    sampler->state = sampler->state * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(sampler->state >> 33) % limit;
}

static Value value_of(const Sampler *sampler, uint32_t element) {
    return sampler->origin + element * sampler->stride;
}

static Sampler sampler_for(uint32_t round) {
    static const Value strides[] = {1, 3, 64, 1000, 1400000};
    Value stride = strides[round % COUNT_OF(strides)];
    return (Sampler){round, round % 2 ? 0 : NO_VALUE - UNIVERSE * stride, stride};
}

static void fill(Heap *heap, Sampler *sampler, Sample *sample) {
    *sample = (Sample){0};
    uint32_t count = below(sampler, 1U << below(sampler, 12));
    uint32_t first = below(sampler, UNIVERSE);
    uint32_t span = 1 + below(sampler, UNIVERSE - first);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t element = first + below(sampler, span);
        sample->has[element] = true;
        set_insert(heap, &sample->set, value_of(sampler, element));
    }
}

static void assert_holds(Heap *heap, const Sampler *sampler, const Set *set, const bool *has) {
    SetBuffer buffer = {.heap = heap};
    const Value *values = set_values(set, &buffer);
    bool listed[UNIVERSE] = {false};
    for (uint32_t i = 0; i < set->count; i++) {
        uint32_t element = (values[i] - sampler->origin) / sampler->stride;
        assert_true(element < UNIVERSE && !listed[element]);
        listed[element] = true;
    }
    assert_memory_equal(listed, has, sizeof listed);
    for (uint32_t i = 0; i < UNIVERSE && set->form != SET_LIST; i++)
        assert_int_equal(set_contains(set, value_of(sampler, i)), has[i]);
}

static void sets_agree_with_flags(void **state) {
    Heap *heap = ((ValueFixture *)*state)->heap;
    SetBuffer buffer = {.heap = heap};
    bool forms[SET_LIST] = {false};
    for (uint32_t round = 0; round < ROUNDS; round++) {
        Sampler sampler = sampler_for(round);
        Sample left;
        Sample right;
        bool expected[UNIVERSE];
        fill(heap, &sampler, &left);
        fill(heap, &sampler, &right);
        forms[left.set.form] = true;
        assert_holds(heap, &sampler, &left.set, left.has);

        for (uint32_t i = 0; i < UNIVERSE; i++)
            expected[i] = left.has[i] && right.has[i];
        Set result = set_intersection(&left.set, &right.set, &buffer);
        assert_holds(heap, &sampler, &result, expected);

        for (uint32_t i = 0; i < UNIVERSE; i++)
            expected[i] = left.has[i] && !right.has[i];
        result = set_difference(&left.set, &right.set, &buffer);
        assert_holds(heap, &sampler, &result, expected);

        for (uint32_t i = 0; i < UNIVERSE; i++)
            expected[i] = left.has[i] || right.has[i];
        set_add_all(heap, &left.set, &right.set, &buffer);
        assert_holds(heap, &sampler, &left.set, expected);
    }
    assert_true(forms[SET_PAIR] && forms[SET_SORTED] && forms[SET_BITMAP] && forms[SET_HASH]);
}

static void removes_values(void **state) {
    Heap *heap = ((ValueFixture *)*state)->heap;
    SetBuffer buffer = {.heap = heap};
    for (uint32_t round = 0; round < ROUNDS; round++) {
        Sampler sampler = sampler_for(round);
        Sample kept;
        Sample other;
        fill(heap, &sampler, &kept);
        for (uint32_t turn = 0; turn < 3; turn++) {
            fill(heap, &sampler, &other);
            (turn == 1 ? set_add_all : set_remove_all)(heap, &kept.set, &other.set, &buffer);
            for (uint32_t i = 0; i < UNIVERSE; i++)
                kept.has[i] = other.has[i] ? turn == 1 : kept.has[i];
            assert_holds(heap, &sampler, &kept.set, kept.has);
        }
    }
}

/* Layer n comes at time 10 n. Every third leaves again at once, and most are small. */
static void grow_in_layers(Heap *heap, Sampler *sampler, Timeline *timeline, Set *all,
                           Time *times) {
    SetBuffer buffer = {.heap = heap};
    for (uint32_t layer = 1, count = 1 + below(sampler, 150); layer <= count; layer++) {
        Sample drawn;
        fill(heap, sampler, &drawn);
        if (below(sampler, count) > 4) {
            drawn = (Sample){0};
            for (uint32_t left = 1 + below(sampler, 3); left > 0; left--) {
                uint32_t element = below(sampler, UNIVERSE);
                set_insert(heap, &drawn.set, value_of(sampler, element));
                drawn.has[element] = true;
            }
        }
        set_remove_all(heap, &drawn.set, all, &buffer);
        if (drawn.set.count == 0)
            continue;
        timeline_add(heap, timeline, &drawn.set, 10 * layer, &buffer);
        if (layer % 3 == 0) {
            timeline_remove(heap, timeline, &drawn.set);
            continue;
        }
        set_add_all(heap, all, &drawn.set, &buffer);
        for (uint32_t i = 0; i < UNIVERSE; i++)
            times[i] = drawn.has[i] && !times[i] ? 10 * layer : times[i];
    }
}

static void assert_splits(Heap *heap, Sampler *sampler, const Timeline *timeline, Set asked,
                          const Time *times) {
    TimelineScratch scratch = timeline_scratch(heap);
    Time limit = 5 * below(sampler, timeline->last / 5 + 3);
    Time first = END_OF_TIME;
    bool expected[UNIVERSE];
    for (uint32_t i = 0; i < UNIVERSE; i++) {
        bool has = set_contains(&asked, value_of(sampler, i));
        expected[i] = has && times[i] < limit;
        first = has && times[i] < first ? times[i] : first;
        assert_true(!has || timeline_time(timeline, value_of(sampler, i)) == times[i]);
    }
    Set before = timeline_before(heap, timeline, &asked, limit, &scratch);
    assert_holds(heap, sampler, &before, expected);
    for (uint32_t i = 0; i < UNIVERSE; i++)
        expected[i] = times[i] == first && set_contains(&asked, value_of(sampler, i));
    assert_int_equal(timeline_earliest(timeline, &asked, &scratch), first);
    assert_holds(heap, sampler, &asked, expected);
}

static void tells_when_values_came(void **state) {
    Heap *heap = ((ValueFixture *)*state)->heap;
    SetBuffer buffer = {.heap = heap};
    for (uint32_t round = 0; round < ROUNDS / 2; round++) {
        Sampler sampler = sampler_for(round);
        Timeline timeline = {0};
        Set all = {0};
        Time times[UNIVERSE] = {0};
        grow_in_layers(heap, &sampler, &timeline, &all, times);
        Sample drawn;
        fill(heap, &sampler, &drawn);
        Set shared = round % 4 ? set_intersection(&drawn.set, &all, &buffer) : all;
        Set asked = {0};
        set_add_all(heap, &asked, &shared, &(SetBuffer){.heap = heap});
        if (asked.count)
            assert_splits(heap, &sampler, &timeline, asked, times);
    }
}

static void adopts_repeated_values(void **state) {
    Heap *heap = ((ValueFixture *)*state)->heap;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        Sampler sampler = sampler_for(round);
        Value values[UNIVERSE];
        bool has[UNIVERSE] = {false};
        uint32_t count = below(&sampler, 1U << below(&sampler, 11));
        for (uint32_t i = 0; i < count; i++) {
            uint32_t element = below(&sampler, 2 * count);
            has[element] = true;
            values[i] = value_of(&sampler, element);
        }
        Set set = set_adopt(heap, values, count);
        assert_holds(heap, &sampler, &set, has);
    }
}

static void numbers_keys_in_order_of_arrival(void **state) {
    Heap *heap = ((ValueFixture *)*state)->heap;
    for (uint32_t round = 0; round < 30; round++) {
        Sampler sampler = sampler_for(round);
        KeyMap map = {.width = 1 + round % 3};
        uint32_t numbers[UNIVERSE];
        memset(numbers, 0xFF, sizeof numbers);
        for (uint32_t i = 0, next = 0; i < UNIVERSE; i++) {
            uint32_t element = below(&sampler, 1 + i);
            const Value key[] = {value_of(&sampler, element), element % 7, 5};
            assert_int_equal(key_map_find(&map, key), numbers[element]);
            if (numbers[element] == NO_ROW)
                numbers[element] = next++;
            assert_int_equal(key_map_add(heap, &map, key), numbers[element]);
            assert_memory_equal(key_map_key(&map, numbers[element]), key,
                                map.width * sizeof(Value));
        }
    }
}

/* Row n holds the divisors of n, so the rows that hold d are its multiples. The probe first tests
 * sets and later builds an index; rows arrive before and after that. */
static void finds_rows_by_element(void **state) {
    Heap *heap = ((ValueFixture *)*state)->heap;
    Table table = table_create(heap, 1);
    Probe probe = {.heap = table.heap, .table = &table, .by_element = true};
    for (Value last = 100; last <= 400; last += 100) {
        for (Value number = last - 99; number <= last; number++) {
            for (Value divisor = 1; divisor <= number; divisor++) {
                Set added = set_of_one(divisor);
                if (number % divisor == 0)
                    table_absorb(&table, table_add_row(&table, &number), &added);
            }
        }
        for (Value divisor = 1; divisor <= last; divisor++) {
            Rows rows = probe_find(&probe, &divisor);
            assert_int_equal(rows.count, last / divisor);
            for (uint32_t i = 0; i < rows.count; i++)
                assert_int_equal(*key_map_key(&table.keys, rows.items[i]) % divisor, 0);
        }
    }
}

static void views_facts_by_any_column(void **state) {
    static const Value cells[] = {1, 7, 3, 1, 8, 3, 2, 7, 3, 1, 7, 3};
    FactStore *facts =
        fact_store_create(((ValueFixture *)*state)->heap, 3, (ooddl_rows){4, cells}, false);
    static const uint32_t columns[] = {1, 0};
    const Table *view = fact_store_view(facts, (FactLayout){columns, 1, 1});
    assert_int_equal(view->tuple_count, 3);
    const Set *sevens = &view->sets.items[key_map_find(&view->keys, &cells[1])];
    assert_true(sevens->count == 2 && set_contains(sevens, 1) && set_contains(sevens, 2));
    assert_ptr_equal(fact_store_view(facts, (FactLayout){columns, 1, 1}), view);
    assert_int_equal(fact_store_view(facts, (FactLayout){columns, 1, 0})->tuple_count, 2);
}

static uint32_t count_in_rows(const Table *table, Rows rows, Value element) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < rows.count; i++)
        count += set_contains(&table->sets.items[rows.items[i]], element);
    return count;
}

/* The facts are (n, n mod 3) for the flagged n; groups of the indexes grow large and shrink. */
static void edits_facts_under_their_indexes(void **state) {
    Heap *heap = ((ValueFixture *)*state)->heap;
    static const Value cells[] = {0, 0, 1, 1, 2, 2, 1, 1};
    static const uint32_t columns[] = {0, 1, 0};
    FactStore *facts = fact_store_create(heap, 2, (ooddl_rows){4, cells}, true);
    Table *table = fact_store_view(facts, (FactLayout){columns, 1, 1});
    Probe all = {.heap = heap, .table = table};
    Probe by_rest = {.heap = heap, .table = table, .by_element = true};
    bool has[UNIVERSE] = {true, true, true};
    uint32_t counts[] = {1, 1, 1};
    Sampler sampler = sampler_for(1);
    for (uint32_t step = 0; step < 4 * UNIVERSE; step++) {
        const Value number = below(&sampler, step < 3 * UNIVERSE ? UNIVERSE : 30);
        const Value fact[] = {number, number % 3};
        (has[number] ? fact_store_remove : fact_store_add)(facts, (ooddl_rows){1, fact});
        has[number] = !has[number];
        counts[number % 3] += has[number] ? 1 : UINT32_MAX;
        Rows rows = probe_find(&by_rest, &fact[1]);
        assert_int_equal(rows.count, counts[number % 3]);
        assert_int_equal(count_in_rows(table, rows, fact[1]), rows.count);
        assert_int_equal(probe_find(&all, NULL).count, counts[0] + counts[1] + counts[2]);
    }
    const Table *late = fact_store_view(facts, (FactLayout){columns + 1, 1, 1});
    for (Value number = 0, rest = 0; number < UNIVERSE; rest = ++number % 3)
        assert_int_equal(set_contains(&late->sets.items[key_map_find(&late->keys, &rest)], number),
                         has[number]);
}

enum {
    SIDE = 5,
    CUBE = SIDE * SIDE * SIDE
};

static void cube_fact(uint32_t number, Value *fact) {
    fact[0] = number % SIDE;
    fact[1] = number / SIDE % SIDE;
    fact[2] = number / SIDE / SIDE;
}

static bool view_has(const Table *view, FactLayout layout, const Value *fact) {
    Value cells[4] = {UNIT, UNIT, UNIT, UNIT};
    for (uint32_t i = 0; i < layout.key_width + layout.element_width; i++)
        cells[i] = fact[layout.columns[i]];
    uint32_t row = key_map_find(&view->keys, cells);
    const Set *set = row == NO_ROW ? &(Set){0} : &view->sets.items[row];
    if (layout.element_width < 2)
        return set_contains(set, cells[layout.key_width]);
    for (size_t i = 0; i < set->count; i++)
        if (memcmp(set->items + i * layout.element_width, cells + layout.key_width,
                   layout.element_width * sizeof(Value)) == 0)
            return true;
    return false;
}

static bool some_fact_looks_like(const bool *has, FactLayout layout, const Value *fact) {
    for (uint32_t number = 0; number < CUBE; number++) {
        Value other[3];
        bool same = has[number];
        cube_fact(number, other);
        for (uint32_t i = 0; i < layout.key_width + layout.element_width; i++)
            same &= other[layout.columns[i]] == fact[layout.columns[i]];
        if (same)
            return true;
    }
    return false;
}

/* Each layout is asked for from its own step on. The first fact is given twice. */
static void edits_facts_in_every_layout(void **state) {
    static const Value cells[] = {0, 0, 0, 1, 0, 0, 0, 0, 0};
    static const uint32_t columns[] = {2, 0, 1};
    static const FactLayout layouts[] = {{columns, 1, 1},     {columns, 1, 2}, {columns, 0, 2},
                                         {columns, 0, 1},     {columns, 0, 0}, {columns, 2, 1},
                                         {columns + 1, 1, 0}, {columns, 0, 3}};
    FactStore *facts =
        fact_store_create(((ValueFixture *)*state)->heap, 3, (ooddl_rows){3, cells}, true);
    bool has[CUBE] = {true, true};
    Sampler sampler = sampler_for(1);
    for (uint32_t step = 0; step < UNIVERSE; step++) {
        Value fact[3];
        uint32_t number = below(&sampler, step % 500 < 200 ? 2 : CUBE);
        cube_fact(number, fact);
        if (has[number] || below(&sampler, 8) == 0) {
            (has[number] ? fact_store_remove : fact_store_add)(facts, (ooddl_rows){1, fact});
            has[number] = !has[number];
        }
        for (uint32_t i = 0; i < COUNT_OF(layouts) && 100 * i <= step; i++)
            assert_int_equal(view_has(fact_store_view(facts, layouts[i]), layouts[i], fact),
                             some_fact_looks_like(has, layouts[i], fact));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {VALUE_TEST(sets_agree_with_flags),
                                       VALUE_TEST(removes_values),
                                       VALUE_TEST(edits_facts_in_every_layout),
                                       VALUE_TEST(tells_when_values_came),
                                       VALUE_TEST(edits_facts_under_their_indexes),
                                       VALUE_TEST(adopts_repeated_values),
                                       VALUE_TEST(numbers_keys_in_order_of_arrival),
                                       VALUE_TEST(finds_rows_by_element),
                                       VALUE_TEST(views_facts_by_any_column)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
