/* Parameters, typed answers and watching, through ooddl.h alone. */
#include "tests/unit/engine_fixture.h"

#include <stdio.h>
#include <string.h>

static const char PATHS[] = "relation edge(from: String, to: String)\n"
                            "edge(a, b). edge(b, c). edge(x, y).\n"
                            "path(X, Y) :- edge(X, Y).\n"
                            "path(X, Z) :- edge(X, Y), path(Y, Z).\n"
                            "relation square(+n, result)\nsquare(N, N * N).\n";

static ooddl_query *prepare(ooddl_engine *engine, const char *text) {
    ooddl_query *query;
    assert_ok(engine, ooddl_prepare(engine, text, &query));
    return query;
}

static void a_parameter_stands_wherever_a_constant_may(void **state) {
    (void)state;
    static const char *const cases[][4] = {{"path($p, Y)", "a", "b;c;"},
                                           {"path(X, $p)", "c", "a;b;"},
                                           {"path($p, $p)", "a", ""},
                                           {"edge($p, Y), edge(Y, Z)", "a", "b c;"},
                                           {"edge(X, _), not path(X, $p)", "c", "x;"},
                                           {"N = count : path($p, _)", "a", "2;"},
                                           {"edge($p, Y) ; edge(Y, $p)", "b", "a;c;"},
                                           {"square($p, S)", "12", "144;"},
                                           {"X = Pair($p + 1, {$p})", "1", "Pair(2, {1});"}};
    for (size_t i = 0; i < STRATEGY_COUNT; i++) {
        ooddl_engine *engine = open_with(PATHS);
        assert_ok(engine, ooddl_use_strategy(engine, STRATEGIES[i]));
        for (size_t j = 0; j < sizeof cases / sizeof cases[0]; j++) {
            ooddl_query *query = prepare(engine, cases[j][0]);
            assert_int_equal(ooddl_describe(query)->parameter_count, 1);
            assert_string_equal(ooddl_describe(query)->parameters[0], "p");
            assert_ok(engine, ooddl_bind(query, "p", ooddl_constant(cases[j][1])));
            assert_solves(query, cases[j][2]);
            assert_ok(engine, ooddl_compile(engine, 0));
            assert_solves(query, cases[j][2]);
        }
        ooddl_close(engine);
    }
}

static void parameters_are_checked(void **state) {
    (void)state;
    ooddl_engine *engine = open_with(PATHS);
    ooddl_query *query = prepare(engine, "edge($from, Y)");
    uint64_t count;
    assert_failure(engine, ooddl_count(query, 0, &count), OODDL_USAGE, "$from has no value");
    assert_failure(engine, ooddl_bind(query, "to", ooddl_integer(1)), OODDL_USAGE, "no parameter");
    assert_failure(engine, ooddl_bind(query, "from", ooddl_constant("X")), OODDL_ERROR, "variable");
    assert_ok(engine, ooddl_bind(query, "from", ooddl_integer(1)));
    assert_failure(engine, ooddl_count(query, 0, &count), OODDL_ERROR, "1:6: error: type error");
    static const char *const nested[] = {"edge(X, _), not edge($from, X)",
                                         "N = 1 + count : edge($from, _)",
                                         "edge(Y, a) ; edge($from, Y)"};
    for (size_t i = 0; i < sizeof nested / sizeof nested[0]; i++) {
        query = prepare(engine, nested[i]);
        assert_ok(engine, ooddl_bind(query, "from", ooddl_integer(1)));
        assert_failure(engine, ooddl_count(query, 0, &count), OODDL_ERROR, "type error");
    }
    assert_failure(engine, ask(engine, "X > $least"), OODDL_ERROR, "variable X is not bound");
    assert_failure(engine, ask(engine, "X = $Branch(1)"), OODDL_ERROR, "syntax error");
    assert_int_equal(load_text(engine, "rule.dl", "p(Y) :- edge($from, Y)."), OODDL_ERROR);
    ooddl_close(engine);
}

static uint64_t tuples_to_answer(const char *strategy, const char *text) {
    ooddl_engine *engine = open_with("e(N, N + 1) :- N = range(0, 200).\n"
                                     "t(X, Y) :- e(X, Y). t(X, Z) :- t(X, Y), e(Y, Z).");
    assert_ok(engine, ooddl_use_strategy(engine, strategy));
    ooddl_query *query = prepare(engine, text);
    if (ooddl_describe(query)->parameter_count)
        assert_ok(engine, ooddl_bind(query, "n", ooddl_integer(198)));
    assert_solves(query, "200;");
    const ooddl_report *report;
    assert_ok(engine, ooddl_measure(engine, &report));
    uint64_t tuples = report->total->tuples;
    ooddl_close(engine);
    return tuples;
}

static void a_parameter_drives_demand(void **state) {
    (void)state;
    for (size_t i = 0; i < STRATEGY_COUNT; i++)
        assert_in_range(tuples_to_answer(STRATEGIES[i], "t($n, Y), Y > 199"), 1,
                        tuples_to_answer(STRATEGIES[i], "t(198, Y), Y > 199"));
}

static void rebinding_and_ad_hoc_queries_take_bounded_memory(void **state) {
    (void)state;
    ooddl_engine *engine = open_with(PATHS);
    ooddl_query *query = prepare(engine, "path($p, Y), Y != b");
    size_t settled = 0;
    for (int step = 0; step < 2000; step++) {
        assert_ok(engine, ooddl_bind(query, "p", ooddl_string(step % 2 ? "a" : "x")));
        assert_solves(query, step % 2 ? "c;" : "y;");
        assert_answers(engine, "path(a, Y), path(Y, c)", "b;");
        settled = step < 10 ? memory_held(engine) : settled;
    }
    assert_int_equal(memory_held(engine), settled);
    for (int step = 0; step < 4000; step++) {
        char text[64];
        snprintf(text, sizeof text, "path(a, Y), Y != other%d", step);
        assert_answers(engine, text, "b;c;");
        assert_int_equal(ask(engine, "path(a, Y), absent(Y)"), OODDL_ERROR);
    }
    assert_in_range(memory_held(engine), 0, 8 << 20);
    assert_solves(query, "c;");
    ooddl_close(engine);
}

static const ooddl_value_info *inspect(const ooddl_answers *answers, uint32_t cell,
                                       ooddl_kind kind) {
    const ooddl_value_info *value;
    assert_int_equal(ooddl_inspect(answers, cell, &value), OODDL_OK);
    assert_int_equal(value->kind, kind);
    return value;
}

static void answers_are_typed_and_outlast_other_work(void **state) {
    (void)state;
    ooddl_engine *engine = open_with("p(F(-5000000000, {2.5, 1}), 18446744073709551616).");
    ooddl_query *query = prepare(engine, "p(X, Y), Z = $bytes");
    const ooddl_answers *answers;
    assert_ok(engine, ooddl_bind(query, "bytes", ooddl_bytes("a\0b", 3)));
    assert_ok(engine, ooddl_solve(query, 0, &answers));
    const ooddl_value_info *term = inspect(answers, answers->cells[0], OODDL_KIND_TERM);
    assert_ok(engine, ooddl_remove_part(engine, "test.dl"));
    assert_ok(engine, load_text(engine, "other.dl", "q(one, two, three)."));
    assert_answers(engine, "q(X, _, _)", "one;");

    assert_string_equal(term->bytes, "F");
    assert_int_equal(term->part_count, 2);
    assert_true(inspect(answers, term->parts[0], OODDL_KIND_INTEGER)->integer == -5000000000);
    const ooddl_value_info *set = inspect(answers, term->parts[1], OODDL_KIND_SET);
    assert_int_equal(inspect(answers, set->parts[0], OODDL_KIND_INTEGER)->integer, 1);
    assert_true(inspect(answers, set->parts[1], OODDL_KIND_FLOAT)->real == 2.5);
    const ooddl_value_info *big = inspect(answers, answers->cells[1], OODDL_KIND_INTEGER);
    assert_true(big->is_big && big->real == 0x1p64);
    assert_string_equal(big->bytes, "18446744073709551616");
    const ooddl_value_info *string = inspect(answers, answers->cells[2], OODDL_KIND_STRING);
    assert_int_equal(string->length, 3);
    assert_memory_equal(string->bytes, "a\0b", 4);
    assert_failure(engine, ooddl_inspect(answers, 99, &string), OODDL_USAGE, "no cell 99");
    ooddl_close(engine);
}

static void one_answer_is_explained(void **state) {
    (void)state;
    static const char *const queries[] = {"path($p, Y)", "path($p, Y), Y != z"};
    for (size_t i = 0; i < sizeof queries / sizeof queries[0]; i++) {
        ooddl_engine *engine = open_with(PATHS);
        ooddl_query *query = prepare(engine, queries[i]);
        const ooddl_answers *answers;
        ooddl_text text;
        assert_ok(engine, ooddl_bind(query, "p", ooddl_string("a")));
        assert_ok(engine, ooddl_solve(query, 0, &answers));
        assert_ok(engine, ooddl_bind(query, "p", ooddl_string("x")));
        for (ooddl_view view = OODDL_SHOW_WHY; view <= OODDL_SHOW_PROOF_GRAPH; view++) {
            assert_ok(engine, ooddl_explain(answers, 0, view, &text));
            assert_true(strstr(text.bytes, "edge(a, b)") && !strstr(text.bytes, "edge(b, c)"));
            assert_ok(engine, ooddl_explain(answers, 1, view, &text));
            assert_non_null(strstr(text.bytes, "edge(b, c)"));
        }
        assert_edit(engine, "", "edge(b, c).", 0, 1);
        assert_ok(engine, ooddl_explain(answers, 1, OODDL_SHOW_WHY_NOT, &text));
        assert_non_null(strstr(text.bytes, "path(a, c)"));
        assert_int_equal(ooddl_explain(answers, 2, OODDL_SHOW_WHY, &text), OODDL_USAGE);
        assert_solves(query, "y;");
        ooddl_close(engine);
    }
}

static void assert_changes(ooddl_query *query, const char *gains, const char *losses) {
    const ooddl_answers *gained, *lost;
    assert_int_equal(ooddl_watch(query, &gained, &lost), OODDL_OK);
    assert_rows(query, gained, gains);
    assert_rows(query, lost, losses);
}

static void watching_follows_edits_and_rules(void **state) {
    (void)state;
    ooddl_engine *engine = open_with(PATHS);
    ooddl_query *query = prepare(engine, "path(a, Y)");
    ooddl_query *ground = prepare(engine, "path(a, c)");
    assert_changes(query, "b;c;", "");
    assert_changes(ground, ";", "");
    assert_edit(engine, "edge(b, x).", "edge(b, c).", 1, 1);
    assert_changes(query, "x;y;", "c;");
    assert_changes(query, "", "");
    assert_changes(ground, "", ";");
    assert_ok(engine, load_text(engine, "odd.dl", "path(a, odd) :- not path(a, odd)."));
    assert_changes(query, "odd?;", "");
    assert_ok(engine, ooddl_remove_part(engine, "odd.dl"));
    assert_ok(engine, load_text(engine, "sure.dl", "path(a, odd)."));
    assert_changes(query, "odd;", "odd?;");
    assert_ok(engine, ooddl_remove_part(engine, "test.dl"));
    assert_ok(engine, load_text(engine, "turned.dl", "path(a, y). path(a, x). path(a, z)."));
    assert_changes(query, "z;", "b;");
    ooddl_close(engine);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_parameter_stands_wherever_a_constant_may),
        cmocka_unit_test(parameters_are_checked),
        cmocka_unit_test(a_parameter_drives_demand),
        cmocka_unit_test(rebinding_and_ad_hoc_queries_take_bounded_memory),
        cmocka_unit_test(answers_are_typed_and_outlast_other_work),
        cmocka_unit_test(one_answer_is_explained),
        cmocka_unit_test(watching_follows_edits_and_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
