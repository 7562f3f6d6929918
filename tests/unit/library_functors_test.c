/* Functors that the host program gives, through ooddl.h alone. */
#include "tests/unit/engine_fixture.h"

#include <stdio.h>

static bool halve(void *data, const ooddl_datum *arguments, ooddl_datum *result) {
    ++*(int *)data;
    *result = ooddl_integer(arguments[0].integer / 2);
    return arguments[0].kind == OODDL_KIND_INTEGER && arguments[0].integer % 2 == 0;
}

static bool echo(void *data, const ooddl_datum *arguments, ooddl_datum *result) {
    *(ooddl_kind *)data = arguments[0].kind;
    *result = arguments[0];
    return true;
}

static bool give(void *data, const ooddl_datum *arguments, ooddl_datum *result) {
    (void)arguments;
    *result = ooddl_constant(*(const char **)data);
    return true;
}

static double scale(int32_t times, double number) {
    return times * number;
}

static void rules_call_a_callback(void **state) {
    (void)state;
    for (size_t i = 0; i < STRATEGY_COUNT; i++) {
        int calls = 0;
        ooddl_engine *engine = ooddl_open();
        assert_ok(engine, ooddl_define_functor(engine, "halve", 1, halve, &calls));
        assert_ok(engine, ooddl_use_strategy(engine, STRATEGIES[i]));
        assert_ok(engine, load_text(engine, "test.dl", "n(24). n(@halve(X)) :- n(X)."));
        assert_int_equal(calls, 0);
        assert_answers(engine, "n(X)", "3;6;12;24;");
        assert_edit(engine, "n(10).", "n(24).", 1, 1);
        assert_answers(engine, "n(X)", "5;10;");
        assert_ok(engine, ooddl_reload(engine));
        assert_answers(engine, "X = @halve(8)", "4;");
        assert_failure(engine, ask(engine, "X = @halve(1, 2)"), OODDL_ERROR, "@halve/2");
        ooddl_close(engine);
    }
}

static void every_value_passes_both_ways(void **state) {
    (void)state;
    static const struct {
        const char *text;
        ooddl_kind kind;
    } values[] = {{"-5000000000", OODDL_KIND_INTEGER},
                  {"0.1", OODDL_KIND_FLOAT},
                  {"\"a\\0b\"", OODDL_KIND_STRING},
                  {"100000000000000000000", OODDL_KIND_SOURCE},
                  {"Pair(\"a b\", {1, (2,)})", OODDL_KIND_SOURCE}};
    ooddl_kind seen;
    ooddl_engine *engine = open_with("");
    assert_ok(engine, ooddl_define_functor(engine, "echo", 1, echo, &seen));
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        char query[200];
        snprintf(query, sizeof query, "_V = %s, @echo(_V) = _V, X = 1", values[i].text);
        assert_answers(engine, query, "1;");
        assert_int_equal(seen, values[i].kind);
    }
    ooddl_close(engine);
}

static void a_declaration_checks_the_result(void **state) {
    (void)state;
    const char *result = "(1, nil)";
    ooddl_engine *engine = open_with(".type List = [head: number, tail: List]\n"
                                     ".functor give(x: number): List stateful\n"
                                     ".functor wide(x: number): number\n");
    assert_ok(engine, ooddl_define_functor(engine, "give", 1, give, &result));
    assert_ok(engine, ooddl_define_functor(engine, "wide", 2, give, &result));
    assert_answers(engine, "(X, nil) = @give(1)", "1;");
    result = "(a, nil)";
    assert_failure(engine, ask(engine, "X = @give(2)"), OODDL_ERROR, "not of its declared type");
    result = "(1,";
    assert_failure(engine, ask(engine, "X = @give(3)"), OODDL_ERROR, "syntax error");
    assert_failure(engine, ask(engine, "X = @wide(1)"), OODDL_ERROR, "takes 2 arguments");
    ooddl_close(engine);
}

static void a_function_may_come_after_a_failure(void **state) {
    (void)state;
    ooddl_engine *engine = open_with("functor scale(int32, float64): float64\n"
                                     "p(X) :- X = @scale(3, 0.5).");
    assert_ok(engine, ooddl_add_library(engine, "that-is-not-there"));
    assert_failure(engine, ask(engine, "p(X)"), OODDL_ERROR, "libthat-is-not-there.so");
    assert_failure(engine, ooddl_link_functor(engine, "scale", NULL), OODDL_USAGE, "is null");
    assert_ok(engine, ooddl_link_functor(engine, "scale", (void (*)(void))scale));
    assert_answers(engine, "p(X)", "1.5;");
    assert_failure(engine, ooddl_define_functor(engine, "scale", 2, give, NULL), OODDL_USAGE,
                   "defined already");
    ooddl_close(engine);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rules_call_a_callback),
        cmocka_unit_test(every_value_passes_both_ways),
        cmocka_unit_test(a_declaration_checks_the_result),
        cmocka_unit_test(a_function_may_come_after_a_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
