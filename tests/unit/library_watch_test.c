/* What watches report must add up to the answers of an engine that is rebuilt after each edit. */
#include "tests/unit/engine_fixture.h"

#include <stdio.h>
#include <string.h>

enum {
    NODES = 24, /* no value of an answer is larger */
    STEPS = 250
};

static const char PROGRAM[] = "relation e(x, y)\nrelation off(x)\nrelation empty(x)\n"
                              "e(0, 1). off(23). e(N, N + 1) :- N = range(1, 12).\n"
                              "t(X, Y) :- e(X, Y), not off(Y).\n"
                              "t(X, Z) :- t(X, Y), e(Y, Z), not off(Z).\n"
                              "d(0; min 0). d(Y; min D + 1) :- d(X; D), e(X, Y).\n"
                              "degree(X, N) :- e(X, _), N = count : e(X, _).\n";
static const char *const QUERIES[] = {
    "t(X, Y)", "t($p, Y)", "t(X, 3)", "t(2, 2)",  "d(X; D)",      "d($p; D)",
    "d(X; 2)", "e(X, Y)",  "off(X)",  "empty(X)", "degree(X, N)", "t(X, X), not e($p, X)"};

enum {
    QUERY_COUNT = sizeof QUERIES / sizeof QUERIES[0]
};

typedef int Counts[NODES + 1][NODES + 1];

static void count_in(Counts counts, const ooddl_answers *answers, int sign) {
    for (size_t row = 0; row < answers->count; row++) {
        int64_t key[2] = {0};
        for (size_t column = 0; column < answers->width; column++) {
            const ooddl_value_info *value;
            uint32_t cell = answers->cells[row * answers->width + column];
            assert_int_equal(ooddl_inspect(answers, cell, &value), OODDL_OK);
            key[column] = value->integer;
        }
        counts[key[0]][key[1]] += sign;
        assert_int_equal(counts[key[0]][key[1]], sign > 0);
    }
}

static uint32_t draw(uint32_t *random, uint32_t limit) {
    *random = *random * 1103515245 + 12345;
    return (*random >> 16) % limit;
}

/* The first engine is watched, and the second is its reference. */
typedef struct {
    ooddl_engine *engines[2];
    ooddl_query *queries[2][QUERY_COUNT];
    Counts counts[QUERY_COUNT];
} Pair;

static void bind_all(Pair *pair, int64_t value) {
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < QUERY_COUNT; i++)
            if (ooddl_describe(pair->queries[side][i])->parameter_count)
                assert_ok(pair->engines[side],
                          ooddl_bind(pair->queries[side][i], "p", ooddl_integer(value)));
}

static void edit_both(const Pair *pair, uint32_t *random) {
    char fact[32];
    uint32_t from = draw(random, NODES - 4);
    if (draw(random, 8))
        snprintf(fact, sizeof fact, "e(%u, %u)", from + 2, from + draw(random, 5));
    else
        snprintf(fact, sizeof fact, "off(%u)", from);
    bool inserts = draw(random, 2);
    for (size_t side = 0; side < 2; side++) {
        ooddl_engine *engine = pair->engines[side];
        assert_ok(engine, ooddl_begin(engine));
        assert_ok(engine, (inserts ? ooddl_insert_text : ooddl_delete_text)(engine, fact));
        assert_ok(engine, ooddl_commit(engine, NULL, NULL));
    }
}

static void check_watch(Pair *pair, size_t index) {
    const ooddl_answers *gained, *lost, *all;
    Counts expected = {0};
    assert_ok(pair->engines[0], ooddl_watch(pair->queries[0][index], &gained, &lost));
    count_in(pair->counts[index], gained, 1);
    count_in(pair->counts[index], lost, -1);
    assert_ok(pair->engines[1], ooddl_solve(pair->queries[1][index], 0, &all));
    count_in(expected, all, 1);
    if (memcmp(pair->counts[index], expected, sizeof expected) != 0)
        fail_msg("the watch of %s has gone astray", QUERIES[index]);
}

static void run(const char *strategy, uint32_t random, size_t first, size_t count) {
    Pair pair = {0};
    for (size_t side = 0; side < 2; side++) {
        ooddl_engine *engine = pair.engines[side] = open_named("test.dl", PROGRAM, OODDL_EDITABLE);
        for (size_t i = 0; i < QUERY_COUNT; i++)
            assert_ok(engine, ooddl_prepare(engine, QUERIES[i], &pair.queries[side][i]));
    }
    assert_ok(pair.engines[0], ooddl_use_strategy(pair.engines[0], strategy));
    bind_all(&pair, 0);
    for (int step = 0; step < STEPS; step++) {
        edit_both(&pair, &random);
        assert_ok(pair.engines[1], ooddl_compile(pair.engines[1], 0));
        if (draw(&random, 20) == 0)
            bind_all(&pair, draw(&random, NODES));
        if (draw(&random, 40) == 0)
            assert_ok(pair.engines[0], (step % 2 ? ooddl_reload : ooddl_forget)(pair.engines[0]));
        for (size_t i = first; i < first + count; i++)
            if (draw(&random, 3))
                check_watch(&pair, i);
    }
    ooddl_close(pair.engines[0]);
    ooddl_close(pair.engines[1]);
}

static void watches_side_by_side(void **state) {
    (void)state;
    for (uint32_t i = 0; i < STRATEGY_COUNT; i++)
        run(STRATEGIES[i], i, 0, QUERY_COUNT);
}

/* Alone, a bound query has tables of its own. */
static void each_watch_alone(void **state) {
    (void)state;
    for (uint32_t i = 0; i < QUERY_COUNT; i++)
        run("seminaive", i, i, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(watches_side_by_side),
        cmocka_unit_test(each_watch_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
