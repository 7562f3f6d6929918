/* Changing the program of an open engine, through ooddl.h alone. */
#include "tests/unit/engine_fixture.h"

#include <stdio.h>
#include <string.h>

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

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, folder_enter, folder_leave)

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_FOLDER(rules_come_and_go_without_reading_files_again),
        IN_FOLDER(a_reload_keeps_edits_and_queries),
        IN_FOLDER(a_failed_load_loses_nothing),
        IN_FOLDER(included_files_change_only_on_a_reload),
        IN_FOLDER(a_wrong_guess_at_a_files_arity_is_forgotten),
        IN_FOLDER(own_queries_and_warnings_are_not_mistaken_for_new_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
