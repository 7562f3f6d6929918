/* The library as an embedder sees it: through ooddl.h alone, but for lowering its fixed limits. */
#include "api/engine/engine.h"

#include <stdio.h>
#include <string.h>

#include "tests/unit/engine_fixture.h"

static const char PROGRAM[] = "edge(c, a). edge(b, c).\n"
                              "path(X, Y) :- edge(X, Y).\n"
                              "path(X, Z) :- path(X, Y), edge(Y, Z).\n"
                              "natural(0). natural(N + 100) :- natural(N).\n";

static void assert_paths(ooddl_engine *engine) {
    static const uint32_t cells[] = {1, 0, 1, 2, 2, 0}; /* b a, b c, c a */
    ooddl_query *query;
    const ooddl_answers *answers;
    assert_ok(engine, ooddl_prepare(engine, "path(X, Y)", &query));
    assert_ok(engine, ooddl_solve(query, 0, &answers));
    assert_int_equal(answers->count, 3);
    assert_int_equal(answers->width, 2);
    assert_int_equal(answers->value_count, 3);
    assert_memory_equal(answers->cells, cells, sizeof cells);
    ooddl_text text;
    assert_int_equal(ooddl_value_text(answers, 2, OODDL_STYLE_JSON, &text), OODDL_OK);
    assert_string_equal(text.bytes, "\"c\"");
    assert_int_equal(ooddl_value_text(answers, 3, OODDL_STYLE_JSON, &text), OODDL_USAGE);
}

static void engines_are_independent(void **state) {
    (void)state;
    ooddl_engine *first = open_with("path(x, y).");
    ooddl_engine *second = open_with(PROGRAM);
    ooddl_interrupt(first);
    assert_paths(second);
    assert_int_equal(ask(first, "path(X, Y)"), OODDL_INTERRUPTED);
    ooddl_close(first);
    assert_paths(second);
    ooddl_close(second);
}

static void interrupt_when_solving(void *engine, const char *predicate, size_t memory) {
    if (predicate && memory && strcmp(predicate, "natural") == 0)
        ooddl_interrupt(engine);
}

static void an_engine_answers_after_each_kind_of_failure(void **state) {
    (void)state;
    for (size_t i = 0; i < STRATEGY_COUNT; i++) {
        ooddl_engine *engine = open_with(PROGRAM);
        assert_int_equal(ooddl_use_strategy(engine, STRATEGIES[i]), OODDL_OK);
        assert_int_equal(ask(engine, "paht(X, Y)"), OODDL_ERROR);
        assert_non_null(strstr(ooddl_error(engine), "paht"));
        assert_paths(engine);

        ooddl_limit_time(engine, 0.02);
        assert_int_equal(ask(engine, "natural(N)"), OODDL_LIMIT);
        ooddl_limit_time(engine, 0);
        assert_paths(engine);

        ooddl_limit_call_time(engine, 0.02);
        assert_failure(engine, ask(engine, "natural(N)"), OODDL_LIMIT, "time limit of 0.02 s");
        ooddl_limit_call_time(engine, 0);
        ooddl_interrupt(engine);
        ooddl_clear_interrupt(engine);
        assert_paths(engine);

        ooddl_limit_memory(engine, 1 << 20);
        assert_int_equal(ask(engine, "natural(N)"), OODDL_LIMIT);
        assert_paths(engine);

        ooddl_limit_memory(engine, 0);
        ooddl_on_progress(engine, interrupt_when_solving, engine);
        assert_int_equal(ask(engine, "natural(N)"), OODDL_INTERRUPTED);
        ooddl_on_progress(engine, NULL, NULL);
        assert_paths(engine);
        ooddl_close(engine);
    }
}

static void the_values_of_a_runaway_query_do_not_stay(void **state) {
    (void)state;
    static const char *const runaways[] = {"big(N)", "deep(T)", "long(S)"};
    for (size_t i = 0; i < STRATEGY_COUNT; i++) {
        ooddl_engine *engine = open_with(PROGRAM);
        assert_ok(engine, load_text(engine, "runaway.dl",
                                    "big(1). big(N * 1000003) :- big(N).\n"
                                    "deep(z). deep(S(T, T, T, T, T, T, T, T)) :- deep(T).\n"
                                    "long(a). long(concat(S, abcdefgh)) :- long(S).\n"));
        assert_ok(engine, ooddl_use_strategy(engine, STRATEGIES[i]));
        ooddl_limit_memory(engine, 4 << 20);
        for (size_t j = 0; j < sizeof runaways / sizeof runaways[0]; j++) {
            assert_failure(engine, ask(engine, runaways[j]), OODDL_LIMIT, "memory limit");
            assert_paths(engine);
            assert_in_range(memory_held(engine), 0, 1 << 19);
        }
        ooddl_close(engine);
    }
}

static void too_many_values_or_rows_are_refused_as_such(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"N = range(0, 9000), S = to_string(N)", "limit of 8192 distinct strings, floats"},
        {"N = range(1, 9000), L = N * 1099511627791", "limit of 8192 places for integers"},
        {"far(A, B, C)", "limit of 1000 rows"}};
    for (size_t i = 0; i < STRATEGY_COUNT; i++) {
        ooddl_engine *engine = open_with(PROGRAM);
        assert_ok(engine, load_text(engine, "far.dl",
                                    "far(0, 0, 0). far(M, M, M) :- far(N, N, N), N < 9000000, "
                                    "M = N + 1000."));
        assert_ok(engine, ooddl_use_strategy(engine, STRATEGIES[i]));
        for (size_t j = 0; j < COUNT_OF(cases); j++) {
            engine->context.most_values = 8192;
            engine->context.most_rows = j == 2 ? 1000 : ROW_LIMIT;
            assert_failure(engine, ask(engine, cases[j][0]), OODDL_LIMIT, cases[j][1]);
            assert_paths(engine);
            engine->context.most_values = VALUE_LIMIT;
            engine->context.most_rows = ROW_LIMIT;
        }
        for (size_t j = 0; j < COUNT_OF(cases); j++)
            assert_ok(engine, ask(engine, cases[j][0]));
        ooddl_close(engine);
    }
}

/* Each goal makes 40 kB of strings, which would come to 24 MB. */
static void goals_that_make_ever_new_values_take_bounded_memory(void **state) {
    (void)state;
    for (size_t i = 0; i < 2 * STRATEGY_COUNT; i++) {
        char program[4200];
        snprintf(program, sizeof program,
                 "relation name(+n, s) relation seen(n)\n"
                 "name(N, concat(to_string(10 * N + K), \"%4000d\")) :- K = range(0, 10).",
                 0);
        ooddl_engine *engine = open_with(program);
        assert_ok(engine, ooddl_use_strategy(engine, STRATEGIES[i / 2]));
        ooddl_query *query;
        assert_ok(engine, ooddl_prepare(engine, "name($n, S)", &query));
        for (int step = 0; step < 600; step++) {
            uint64_t count;
            if (i % 2 && step % 200 == 0) {
                snprintf(program, sizeof program, "seen(%d)", step);
                assert_edit(engine, program, "", 1, 0);
            }
            assert_ok(engine, ooddl_bind(query, "n", ooddl_integer(step)));
            assert_ok(engine, ooddl_count(query, 0, &count));
            assert_int_equal(count, 10);
            assert_in_range(memory_held(engine), 0, 6 << 20);
        }
        ooddl_close(engine);
    }
}

static void forgetting_frees_the_values_that_tables_held(void **state) {
    (void)state;
    ooddl_engine *engine = open_with("name(to_string(N)) :- N = range(0, 200000).");
    assert_ok(engine, ask(engine, "name(S)"));
    assert_answers(engine, "name(\"7\")", ";");
    assert_true(memory_held(engine) > 4 << 20);
    assert_ok(engine, ooddl_forget(engine));
    assert_in_range(memory_held(engine), 0, 1 << 20);
    assert_answers(engine, "name(\"7\")", ";");
    ooddl_close(engine);
}

static void assert_work(ooddl_engine *engine, uint64_t facts, uint64_t tuples) {
    const ooddl_report *report;
    assert_int_equal(ooddl_measure(engine, &report), OODDL_OK);
    assert_int_equal(report->total->facts, facts);
    assert_int_equal(report->total->tuples, tuples);
}

static void forgetting_drops_tables_and_keeps_facts(void **state) {
    (void)state;
    ooddl_engine *engine = open_with(PROGRAM);
    for (int round = 0; round < 2; round++) {
        assert_paths(engine);
        assert_work(engine, 2, 3);
        assert_int_equal(ooddl_forget(engine), OODDL_OK);
        assert_work(engine, 2, 0);
    }
    ooddl_close(engine);
}

static void calls_out_of_order_are_refused(void **state) {
    (void)state;
    ooddl_engine *engine = ooddl_open();
    ooddl_query *query;
    assert_int_equal(ooddl_prepare(engine, "p", &query), OODDL_USAGE);
    assert_int_equal(ooddl_add_text(engine, "test.dl", "p. q :- "), OODDL_OK);
    assert_int_equal(ooddl_compile(engine, 0), OODDL_ERROR);
    assert_int_equal(ooddl_prepare(engine, "p", &query), OODDL_USAGE);
    assert_int_equal(ooddl_reload(engine), OODDL_USAGE);
    assert_int_equal(ooddl_begin(engine), OODDL_USAGE);
    ooddl_close(engine);

    engine = open_with(PROGRAM);
    ooddl_text text;
    assert_int_equal(ooddl_commit(engine, NULL, NULL), OODDL_USAGE);
    assert_int_equal(ooddl_compile(engine, 1 << 20), OODDL_USAGE);
    assert_int_equal(ooddl_show(engine, NULL, OODDL_SHOW_WHY, 0, &text), OODDL_USAGE);
    assert_paths(engine);
    ooddl_close(engine);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(engines_are_independent),
        cmocka_unit_test(an_engine_answers_after_each_kind_of_failure),
        cmocka_unit_test(the_values_of_a_runaway_query_do_not_stay),
        cmocka_unit_test(too_many_values_or_rows_are_refused_as_such),
        cmocka_unit_test(goals_that_make_ever_new_values_take_bounded_memory),
        cmocka_unit_test(forgetting_frees_the_values_that_tables_held),
        cmocka_unit_test(forgetting_drops_tables_and_keeps_facts),
        cmocka_unit_test(calls_out_of_order_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
