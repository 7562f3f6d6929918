/* Changing the program of an open engine. Only the counting of work goes behind ooddl.h. */
#include "api/engine/engine.h"

#include <stdio.h>
#include <string.h>

#include "tests/unit/engine_fixture.h"

static const char REACH[] = "reach(Y) :- edge(a, Y).\nreach(Z) :- reach(Y), edge(Y, Z).\n";

static ooddl_engine *open_reach(ooddl_query **reach) {
    write_file("reach.dl", REACH);
    write_file("facts/edge.facts", "a\tb\nb\tc\nc\td\n");
    ooddl_engine *engine = ooddl_open();
    assert_ok(engine, ooddl_add_file(engine, "reach.dl"));
    assert_ok(engine, ooddl_add_facts(engine, "facts"));
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_ok(engine, ooddl_prepare(engine, "reach(X)", reach));
    assert_edit(engine, "edge(b, e).", "edge(c, d).", 1, 1);
    assert_solves(*reach, "b;c;e;");
    return engine;
}

static void rules_come_and_go_without_reading_files_again(void **state) {
    (void)state;
    ooddl_query *reach;
    ooddl_engine *engine = open_reach(&reach);
    remove("reach.dl");
    remove("facts/edge.facts");
    write_file("facts/reach.facts", "unseen\n");
    assert_ok(engine, ooddl_add_text(engine, "one", "reach(X) :- start(X)."));
    assert_ok(engine, ooddl_add_text(engine, "two", "start(a)."));
    assert_solves(reach, "b;c;e;");
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_solves(reach, "a;b;c;e;");
    assert_ok(engine, ooddl_remove_part(engine, "two"));
    assert_failure(engine, ooddl_compile(engine, 0), OODDL_ERROR, "unknown predicate start");
    assert_ok(engine, ooddl_remove_part(engine, "one"));
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_solves(reach, "b;c;e;");
    assert_answers(engine, "start(X)", "a;");
    assert_failure(engine, ooddl_remove_part(engine, "one"), OODDL_USAGE, "no part named one");
    ooddl_close(engine);
}

static void a_reload_keeps_edits_and_queries(void **state) {
    (void)state;
    ooddl_query *reach;
    ooddl_engine *engine = open_reach(&reach);
    write_file("facts/edge.facts", "a\tb\nb\tc\nc\td\ne\tf\n");
    assert_ok(engine, ooddl_reload(engine));
    assert_solves(reach, "b;c;e;f;");

    write_file("reach.dl", "other(X) :- edge(X, _).");
    assert_ok(engine, ooddl_add_file(engine, "./reach.dl"));
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_answers(engine, "other(X)", "a;b;e;");
    assert_failure(engine, ooddl_count(reach, 0, &(uint64_t){0}), OODDL_ERROR, "unknown predicate");
    write_file("reach.dl", REACH);
    assert_ok(engine, ooddl_reload(engine));
    assert_solves(reach, "b;c;e;f;");
    ooddl_close(engine);
}

static void a_failed_load_loses_nothing(void **state) {
    (void)state;
    static const char *const texts[][2] = {
        {"reach(z). p :- ", "syntax error"},
        {"reach(z). relation n(x: Int) n(a).", "type error"},
        {"reach(z). d(X; min 1) :- reach(X), not d(X; 2).", "negative cycle"},
        {"reach(z). relation edge(x: String, y: Int)", "facts/edge.facts:1"},
        {"reach(z). def f(): Int = \"s\"", "Int"}};
    ooddl_query *reach;
    ooddl_engine *engine = open_reach(&reach);
    for (size_t i = 0; i < sizeof texts / sizeof texts[0]; i++) {
        assert_failure(engine, load_text(engine, "bad", texts[i][0]), OODDL_ERROR, texts[i][1]);
        assert_solves(reach, "b;c;e;");
    }
    assert_failure(engine, ooddl_add_file(engine, "raech.dl"), OODDL_ERROR, "mean reach.dl?");
    assert_failure(engine, ooddl_add_facts(engine, "absent"), OODDL_ERROR, "cannot read");

    write_file("edge.facts", "a\tx\na\n");
    assert_ok(engine, ooddl_add_facts(engine, "."));
    assert_failure(engine, ooddl_compile(engine, 0), OODDL_ERROR, "edge.facts:2");
    write_file("reach.dl", "relation edge(from)");
    assert_failure(engine, ooddl_reload(engine), OODDL_ERROR, "which an edit added");
    remove("reach.dl");
    assert_failure(engine, ooddl_reload(engine), OODDL_ERROR, "cannot read reach.dl");
    write_file("reach.dl", "reach(z).");
    ooddl_limit_call_time(engine, 1e-9);
    assert_ok(engine, ooddl_add_text(engine, "slow", "reach(X) :- edge(X, _)."));
    assert_failure(engine, ooddl_compile(engine, 0), OODDL_LIMIT, "time limit");
    ooddl_limit_call_time(engine, 0);
    assert_solves(reach, "b;c;e;");
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_solves(reach, "b;c;e;");
    ooddl_close(engine);
}

static void included_files_change_only_on_a_reload(void **state) {
    (void)state;
    write_file("part.dl", "p(N).");
    write_file("facts/p.facts", "7\n");
    ooddl_engine *engine = ooddl_open();
    assert_ok(engine, ooddl_define_macros(engine, "N=1"));
    assert_ok(engine, ooddl_add_facts(engine, "facts"));
    assert_ok(engine,
              load_text(engine, "main.dl", ".decl p(x: number)\n.input p\n#include \"part.dl\"\n"));
    assert_answers(engine, "p(X)", "1;7;");
    write_file("part.dl", "p(N + 1).");
    write_file("facts/p.facts", "8\n");
    assert_ok(engine, load_text(engine, "typed", "q(X) :- p(X)."));
    assert_answers(engine, "q(X)", "1;7;");
    assert_ok(engine, ooddl_reload(engine));
    assert_answers(engine, "q(X)", "2;8;");
    ooddl_close(engine);
}

static void a_wrong_guess_at_a_files_arity_is_forgotten(void **state) {
    (void)state;
    write_file("facts/pair.facts", "1\t2\n");
    ooddl_engine *engine = open_with("relation named(first: Int, second)");
    assert_ok(engine, ooddl_add_facts(engine, "facts"));
    assert_ok(engine, ooddl_compile(engine, 0));
    size_t count;
    const ooddl_predicate_info *const *predicates;
    assert_ok(engine, ooddl_list_predicates(engine, &count, &predicates));
    assert_int_equal(count, 2);
    assert_int_equal(predicates[0]->arity, 2);
    assert_string_equal(predicates[0]->columns[1], "second");
    assert_string_equal(predicates[1]->name, "pair");
    assert_int_equal(predicates[1]->arity, -1);

    assert_int_equal(ask(engine, "pair(X)"), OODDL_ERROR);
    assert_ok(engine, ooddl_begin(engine));
    assert_ok(engine, ooddl_insert_text(engine, "pair(1, 2, 3)."));
    assert_int_equal(ooddl_commit(engine, NULL, NULL), OODDL_ERROR);
    assert_answers(engine, "pair(X, Y)", "1 2;");
    ooddl_close(engine);
}

static void count_warning(void *count, const char *message) {
    *(int *)count += strstr(message, "warning") != NULL;
}

static void own_queries_and_warnings_are_not_mistaken_for_new_ones(void **state) {
    (void)state;
    int warnings = 0;
    size_t count;
    ooddl_query *const *own;
    write_file("own.dl", "p :- not p. q(1). ?- q(X). ?- p.");
    ooddl_engine *engine = ooddl_open();
    ooddl_on_warning(engine, count_warning, &warnings);
    assert_ok(engine, ooddl_add_file(engine, "own.dl"));
    for (int round = 0; round < 2; round++)
        assert_ok(engine, ooddl_compile(engine, OODDL_WARN_NEGATIVE_CYCLES));
    assert_int_equal(warnings, 1);
    assert_ok(engine, ooddl_prepare_own(engine, &count, &own));
    write_file("own.dl", "p. q(2). ?- p.");
    assert_ok(engine, ooddl_reload(engine));
    assert_solves(own[1], ";");
    assert_failure(engine, ooddl_count(own[0], 0, &(uint64_t){0}), OODDL_ERROR, "no longer asks");
    ooddl_close(engine);
}

/* The requests for memory that adding so many rules one at a time makes. */
static uint64_t requests_for_rules(const char *program, const char *format, int count) {
    ooddl_engine *engine =
        open_named(program[0] == '.' ? "base.dl" : "base.oodl", program, OODDL_EDITABLE);
    engine->context.denial_countdown = UINT64_MAX;
    char text[128];
    for (int i = 1; i <= count; i++) {
        snprintf(text, sizeof text, format, i, i - 1);
        assert_ok(engine, load_text(engine, "typed", text));
    }
    uint64_t requests = UINT64_MAX - engine->context.denial_countdown;
    snprintf(text, sizeof text, "p%d(X)", strstr(format, "p0") == format ? 0 : count);
    assert_answers(engine, text, "7;");
    ooddl_close(engine);
    return requests;
}

static void rules_one_at_a_time_take_linear_work(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"p0(7).", "p%d(X) :- p%d(X)."},
        {"p0(7). q(X) :- p0(X).", "p0(X) :- q(X), X > %d + %d."},
        {"p0(7). q(X) :- p0(X). d(1; min 2). e(7).", "p0(X) :- e(X), X > %d + %d."},
        {"p0(7). q(X) :- p0(X), not p0(1).", "d%1$d(; min X) :- p%2$d(X). p%1$d(X) :- p%2$d(X)."},
        {".decl p0(a: number) choice-domain a\np0(7).", "p%d(X) :- p%d(X)."},
        {"p0(7). d(1; min 2). def f(n: Int): Int = n + 1", "p%d(X) :- p%d(X), d(1; D), f(D, 3)."}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_in_range(requests_for_rules(cases[i][0], cases[i][1], 900), 1,
                        4 * requests_for_rules(cases[i][0], cases[i][1], 300));
}

/* Some answers make the engine large enough for building to be put off. */
static void a_fault_among_many_rules_is_found_in_its_own_text(void **state) {
    (void)state;
    static const char *const texts[][2] = {{"a(X) :- base(X).", NULL},
                                           {"b(X) :- later(X).", "unknown predicate later"},
                                           {"b(X) :- a(X), contains(abc, b).", NULL},
                                           {"contains(X) :- a(X).", "wrong arity"},
                                           {"c(X, Y) :- b(X).", "variable Y"},
                                           {"c(X) :- b(X, X).", "wrong arity"},
                                           {"b(X, X) :- a(X).", "wrong arity"},
                                           {"relation c(x: Int)", NULL},
                                           {"relation c(x: Int)", "declared twice"},
                                           {"d(X) :- a(X), c(no).", "type error"},
                                           {"d(X) :- a(X), b(no).", NULL},
                                           {"relation b(x: Int)", "type error"},
                                           {"low(; min X) :- b(X).", NULL},
                                           {"low(; max X) :- b(X).", "elsewhere"},
                                           {"e(X) :- low(; X).", "needs `fix`"},
                                           {"e(X) :- fix low(; X).", NULL},
                                           {"a(X) :- e(X).", "lies on a cycle"},
                                           {"a(X) :- base(X), not a(X).", "cannot join undefined"},
                                           {"f(X, X) :- a(X).", "is a function"},
                                           {"u(X) :- base(X), not u(X).", NULL},
                                           {"high(; max X) :- u(X).", "cannot join undefined"},
                                           {"e(Y) :- a(X), f(X, Y).", NULL}};
    ooddl_engine *engine = open_named("base.oodl", "base(7). def f(n: Int): Int = n + 1", 0);
    ooddl_query *ballast;
    assert_ok(engine, ooddl_prepare(engine, "X = range(0, 200000)", &ballast));
    assert_ok(engine, ooddl_solve(ballast, 0, &(const ooddl_answers *){0}));
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        ooddl_status status = load_text(engine, "typed", texts[i][0]);
        if (texts[i][1])
            assert_failure(engine, status, OODDL_ERROR, texts[i][1]);
        else
            assert_ok(engine, status);
    }
    assert_true(engine->build->addenda != NULL);
    assert_answers(engine, "e(X)", "7;8;");
    ooddl_close(engine);
}

static void the_word_size_holds_for_edits_and_later_parts(void **state) {
    (void)state;
    ooddl_engine *engine = ooddl_open();
    assert_failure(engine, ooddl_use_word_size(engine, 16), OODDL_USAGE, "32 or 64 bits");
    assert_ok(engine, ooddl_use_word_size(engine, 64));
    assert_ok(engine, load_text(engine, "e.dl", ".decl e(x: unsigned)"));
    assert_edit(engine, "e(18446744073709551615). e(4294967295).", "", 2, 0);
    assert_failure(engine, ooddl_use_word_size(engine, 32), OODDL_USAGE, "cannot change");
    assert_ok(engine, load_text(engine, "p.dl", ".decl p(x: unsigned) p(x + 1) :- e(x)."));
    assert_answers(engine, "p(X)", "0;4294967296;");
    ooddl_close(engine);
}

static void ignore_bytes(void *data, const char *bytes, size_t length) {
    (void)data;
    (void)bytes;
    (void)length;
}

static void a_stored_output_serves_as_facts(void **state) {
    (void)state;
    ooddl_engine *engine = open_named(
        "p.dl",
        ".pragma \"jobs\" \"2\" .decl p(x: symbol) p(\"a\"). .output p(IO=sqlite) .output p", 0);
    assert_string_equal(ooddl_pragma(engine, "jobs"), "2");
    assert_null(ooddl_pragma(engine, "fact-dir"));
    const ooddl_output *database, *text;
    assert_ok(engine, ooddl_prepare_output(engine, 0, &database));
    assert_ok(engine, ooddl_prepare_output(engine, 1, &text));
    assert_true(database->is_database && !text->is_database);
    assert_failure(engine, ooddl_write_output(database, false, ignore_bytes, NULL), OODDL_USAGE,
                   "ooddl_store_output");
    assert_failure(engine, ooddl_store_output(text, "p.db"), OODDL_USAGE, "ooddl_write_output");
    assert_ok(engine, ooddl_store_output(database, "p.db"));
    ooddl_close(engine);

    engine = open_named("q.dl", "relation p(x) q(X) :- p(X).", 0);
    assert_ok(engine, ooddl_add_facts(engine, "p.db"));
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_answers(engine, "q(X)", "a;");
    ooddl_close(engine);
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, folder_enter, folder_leave)

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_FOLDER(rules_come_and_go_without_reading_files_again),
        IN_FOLDER(a_reload_keeps_edits_and_queries),
        IN_FOLDER(a_failed_load_loses_nothing),
        IN_FOLDER(a_stored_output_serves_as_facts),
        IN_FOLDER(included_files_change_only_on_a_reload),
        IN_FOLDER(a_wrong_guess_at_a_files_arity_is_forgotten),
        IN_FOLDER(own_queries_and_warnings_are_not_mistaken_for_new_ones),
        cmocka_unit_test(the_word_size_holds_for_edits_and_later_parts),
        cmocka_unit_test(rules_one_at_a_time_take_linear_work),
        cmocka_unit_test(a_fault_among_many_rules_is_found_in_its_own_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
