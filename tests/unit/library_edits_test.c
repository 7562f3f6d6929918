/* Transactions, through ooddl.h alone. */
#include "tests/unit/engine_fixture.h"

#include <stdio.h>
#include <string.h>

static const char PATHS[] = "relation edge(from: String, to: String)\n"
                            "relation closed(node: String)\n"
                            "edge(a, b). edge(b, c). edge(a, b).\n"
                            "path(X, Y) :- edge(X, Y), not closed(Y).\n"
                            "path(X, Z) :- path(X, Y), path(Y, Z).\n";

static void edits_reach_every_strategy(void **state) {
    (void)state;
    for (size_t i = 0; i < 2 * (size_t)STRATEGY_COUNT; i++) {
        ooddl_engine *engine = open_named("test.dl", PATHS, i % 2 ? OODDL_EDITABLE : 0);
        assert_ok(engine, ooddl_use_strategy(engine, STRATEGIES[i / 2]));
        assert_answers(engine, "path(a, Y)", "b;c;");
        assert_edit(engine, "edge(c, a). edge(b, c)", "edge(x, y).", 1, 0);
        assert_answers(engine, "path(a, Y)", "a;b;c;");
        assert_edit(engine, "closed(a).", "", 1, 0);
        assert_answers(engine, "path(a, Y)", "b;c;");
        assert_edit(engine, "path(c, z).", "closed(a).", 1, 1);
        assert_answers(engine, "path(a, Y)", "a;b;c;z;");
        assert_edit(engine, "", "edge(a, b). path(b, c).", 0, 1);
        assert_answers(engine, "path(X, Y)", "b a;b c;b z;c a;c z;");
        ooddl_close(engine);
    }
}

static void a_transaction_is_all_or_nothing(void **state) {
    (void)state;
    ooddl_engine *engine = open_with(PATHS);
    size_t inserted, deleted;
    assert_failure(engine, ooddl_insert_text(engine, "edge(c, d)."), OODDL_USAGE, "ooddl_begin");
    assert_ok(engine, ooddl_begin(engine));
    assert_failure(engine, ooddl_begin(engine), OODDL_USAGE, "open already");
    assert_failure(engine, ooddl_compile(engine, 0), OODDL_USAGE, "transaction is open");
    assert_ok(engine, ooddl_insert_text(engine, "edge(c, d). fresh(1)."));
    assert_answers(engine, "edge(c, Y)", "");
    ooddl_rollback(engine);
    assert_failure(engine, ask(engine, "fresh(X)"), OODDL_ERROR, "unknown predicate");

    assert_ok(engine, ooddl_begin(engine));
    assert_ok(engine, ooddl_insert_text(engine, "edge(c, d). edge(c, e)."));
    assert_int_equal(ooddl_insert_text(engine, "fresh(1). edge(c, f). edge(1)."), OODDL_ERROR);
    assert_ok(engine, ooddl_delete_text(engine, "edge(c, e). edge(a, b)."));
    assert_ok(engine, ooddl_insert_text(engine, "edge(a, b). fresh(1, 2)."));
    assert_ok(engine, ooddl_commit(engine, &inserted, &deleted));
    assert_int_equal(inserted, 2);
    assert_int_equal(deleted, 0);
    assert_answers(engine, "edge(X, Y)", "a b;b c;c d;");

    assert_ok(engine, ooddl_begin(engine));
    assert_ok(engine, ooddl_delete_text(engine, "fresh(1, 2)."));
    ooddl_interrupt(engine);
    assert_int_equal(ooddl_commit(engine, &inserted, &deleted), OODDL_INTERRUPTED);
    assert_answers(engine, "fresh(X, Y)", "1 2;");
    assert_edit(engine, "", "fresh(1, 2).", 0, 1);
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_answers(engine, "fresh(X, Y)", "");
    ooddl_close(engine);
}

static void bad_facts_are_refused_with_their_place(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"edge(a, 1).", "<edit>:1:9: error: type error: column to of edge has type String"},
        {"edge(a, b).\nedge(a).", "<edit>:2:1: error: wrong arity"},
        {"edge(a, f(Y)).", "<edit>:1:11: error: a constant is needed here, and Y is a variable"},
        {"edge(a, b) :- closed(a).", "facts, not rules"},
        {"edge(a; b).", "edge has no lattice column"},
        {"seen(a; 1).", "<edit>:1:9: error: the lattice column of seen needs a set"},
        {"edge(a, b) edge(b, c)", "syntax error"},
        {"n(1). n(1, 2).", "wrong arity"}};
    ooddl_engine *engine = open_with(PATHS);
    assert_ok(engine, load_text(engine, "more.dl", "seen(X; union {Y}) :- edge(X, Y)."));
    assert_ok(engine, ooddl_begin(engine));
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++)
        assert_failure(engine, ooddl_insert_text(engine, cases[i][0]), OODDL_ERROR, cases[i][1]);
    assert_failure(engine, ooddl_delete_text(engine, "\n egde(a, b)"), OODDL_ERROR, "mean edge?");
    assert_string_equal(ooddl_error_place(engine)->file, "<edit>");
    assert_int_equal(ooddl_error_place(engine)->line, 2);
    assert_int_equal(ooddl_error_place(engine)->column, 2);
    ooddl_datum number = ooddl_integer(1);
    assert_failure(engine, ooddl_insert(engine, "closed", &number, 1), OODDL_ERROR, "type error");
    assert_null(ooddl_error_place(engine));
    size_t inserted;
    assert_ok(engine, ooddl_commit(engine, &inserted, NULL));
    assert_int_equal(inserted, 0);
    ooddl_close(engine);
}

static void count_suggestion(void *count, const char *message) {
    *(int *)count += strstr(message, "is a new predicate; did you mean") != NULL;
}

static void only_a_likely_slip_in_a_new_name_is_warned_of(void **state) {
    (void)state;
    ooddl_engine *engine = open_with("edge(a, b). p(1).");
    int count = 0;
    ooddl_on_warning(engine, count_suggestion, &count);
    assert_edit(engine, "q(1). edge2(a, b). wedged(a, b).", "", 3, 0);
    assert_int_equal(count, 0);
    assert_edit(engine, "egde(a, b). edges(a, b). P(1).", "", 3, 0);
    assert_int_equal(count, 3);
    ooddl_close(engine);
}

static void typed_arguments_are_the_values_that_text_gives(void **state) {
    (void)state;
    ooddl_engine *engine = open_with("");
    ooddl_datum row[] = {ooddl_integer(INT64_MIN), ooddl_float(2.5), ooddl_string("A b"),
                         ooddl_constant("Pair(1, {b, a})")};
    assert_ok(engine, ooddl_begin(engine));
    assert_ok(engine, ooddl_insert(engine, "p", row, 4));
    assert_ok(engine, ooddl_insert(engine, "flag", NULL, 0));
    assert_ok(engine, ooddl_commit(engine, NULL, NULL));
    assert_answers(engine, "flag", ";");
    assert_edit(engine, "", "flag. p(-9223372036854775808, 2.5, \"A b\", Pair(1, {a, b})).", 0, 2);
    assert_answers(engine, "flag", "");
    assert_ok(engine, load_text(engine, "more.dl", "q(nan()). q(F(-inf()))."));
    assert_edit(engine, "q(inf()).", "q(nan()). q(F(-inf())).", 1, 2);
    assert_answers(engine, "q(X)", "inf();");
    ooddl_close(engine);
}

static void assert_why(ooddl_engine *engine, const char *text, ooddl_view view, const char *part) {
    ooddl_query *query;
    ooddl_text proof;
    assert_ok(engine, ooddl_prepare(engine, text, &query));
    assert_ok(engine, ooddl_show(engine, query, view, 0, &proof));
    if (!strstr(proof.bytes, part))
        fail_msg("expected \"%s\" in: %s", part, proof.bytes);
}

static void proofs_know_where_each_fact_came_from(void **state) {
    (void)state;
    write_file("facts/e.facts", "3\n4\n");
    ooddl_engine *engine = open_with("e(1).\ne(2).\n");
    assert_ok(engine, ooddl_add_facts(engine, "facts"));
    assert_ok(engine, ooddl_compile(engine, 0));
    assert_edit(engine, "e(5).", "e(1). e(2). e(3).", 1, 3);
    assert_edit(engine, "e(2).", "", 1, 0);
    for (int round = 0; round < 2; round++) {
        assert_answers(engine, "e(X)", "2;4;5;");
        assert_why(engine, "e(2)", OODDL_SHOW_WHY, "test.dl:2");
        assert_why(engine, "e(4)", OODDL_SHOW_WHY, "facts/e.facts");
        assert_why(engine, "e(5)", OODDL_SHOW_WHY, "added by an edit");
        assert_why(engine, "e(5)", OODDL_SHOW_WHY_JSON, "\"edit\": true");
        assert_why(engine, "e(X)", OODDL_SHOW_DATALOG, "e(5).");
        assert_why(engine, "e(X)", OODDL_SHOW_PBES, "\ne(5).\n");
        assert_ok(engine, ooddl_reload(engine));
    }
    ooddl_close(engine);
}

static void souffle_relations_are_edited_by_their_own_names(void **state) {
    (void)state;
    ooddl_engine *engine =
        open_with(".type Cell = [weight: float, next: Cell]\n"
                  ".decl cell(c: Cell)\n"
                  ".decl same(x: number, y: number) eqrel\n"
                  ".decl offer(x: symbol, y: symbol)\n"
                  ".decl taken(x: symbol, y: symbol) choice-domain x\n"
                  ".decl cost(n: number, x: symbol)\n"
                  ".comp Box { .decl item(x: unsigned) }\n.init box = Box\n"
                  "same(1, 2). offer(\"a\", \"p\"). taken(x, y) :- offer(x, y).\n"
                  "cost(5, \"a\"). cost(m, x) <= cost(n, x) :- n < m.\n");
    assert_answers(engine, "taken(X, Y)", "a p;");
    assert_edit(engine, "same(2, 3). offer(a, q). taken(b, r). cost(7, a). box.item(1).",
                "offer(a, p). same(1, 2).", 5, 2);
    assert_answers(engine, "same(3, X)", "2;3;");
    assert_answers(engine, "taken(X, Y)", "a q;b r;");
    assert_answers(engine, "cost(N, X)", "5 a;");
    assert_edit(engine, "cell((1, nil)).", "cost(5, a). offer(a, q).", 1, 2);
    assert_answers(engine, "cost(N, X)", "7 a;");
    assert_answers(engine, "taken(X, Y)", "b r;");
    assert_answers(engine, "cell((W, _))", "1.0;");
    assert_ok(engine, ooddl_begin(engine));
    assert_failure(engine, ooddl_insert_text(engine, "box.item(-1)"), OODDL_ERROR, "unsigned");
    assert_failure(engine, ooddl_insert_text(engine, "cell((1, 2))"), OODDL_ERROR, "type Cell");
    ooddl_close(engine);
}

static void oodl_functions_see_edits(void **state) {
    (void)state;
    static const char program[] = "relation n(value: Int)\n"
                                  "def doubled(): Set[Int] = for (x <- n) yield 2 * x\n";
    for (unsigned flags = 0; flags <= OODDL_INTERPRET; flags += OODDL_INTERPRET) {
        ooddl_engine *engine = open_named("test.oodl", program, flags);
        assert_answers(engine, "doubled(X)", "");
        assert_edit(engine, "n(1). n(2).", "", 2, 0);
        assert_answers(engine, "doubled(X)", "2;4;");
        assert_edit(engine, "", "n(1).", 0, 1);
        assert_answers(engine, "doubled(X)", "4;");
        assert_ok(engine, ooddl_begin(engine));
        assert_failure(engine, ooddl_insert_text(engine, "doubled(1)"), OODDL_ERROR, "by code");
        ooddl_close(engine);
    }
}

static void a_commit_stands_if_its_update_runs_away(void **state) {
    (void)state;
    ooddl_engine *engine = open_named(
        "test.dl", "seed(0). go(1). n(X) :- seed(X). n(X + 1) :- n(X), X > 0.", OODDL_EDITABLE);
    ooddl_limit_memory(engine, 4 << 20);
    assert_answers(engine, "n(X)", "0;");
    assert_edit(engine, "seed(1).", "", 1, 0);
    assert_answers(engine, "seed(X)", "0;1;");
    assert_edit(engine, "", "seed(1).", 0, 1);
    assert_answers(engine, "n(X)", "0;");
    ooddl_close(engine);
}

/* An array of flags is the model. */
static void random_edits_agree_with_a_model(void **state) {
    (void)state;
    enum {
        KEYS = 300
    };
    ooddl_engine *engine = open_with("relation p(key, double)");
    bool present[KEYS] = {0};
    uint32_t random = 1;
    for (int step = 0; step < 20000; step++) {
        random = random * 1103515245 + 12345;
        int64_t key = (random >> 8) % KEYS;
        bool inserts = random >> 31;
        ooddl_datum row[] = {ooddl_integer(key), ooddl_integer(2 * key)};
        size_t inserted, deleted;
        assert_ok(engine, ooddl_begin(engine));
        assert_ok(engine, (inserts ? ooddl_insert : ooddl_delete)(engine, "p", row, 2));
        assert_ok(engine, ooddl_commit(engine, &inserted, &deleted));
        assert_int_equal(inserted, inserts && !present[key]);
        assert_int_equal(deleted, !inserts && present[key]);
        present[key] = inserts;
    }
    for (int key = 0; key < KEYS; key++) {
        char query[32];
        snprintf(query, sizeof query, "p(%d, %d)", key, 2 * key);
        assert_answers(engine, query, present[key] ? ";" : "");
    }
    ooddl_close(engine);
}

static void names_that_come_and_go_leave_no_memory_behind(void **state) {
    (void)state;
    ooddl_engine *engine = open_named("test.dl", PATHS, OODDL_EDITABLE);
    for (int step = 0; step < 3000; step++) {
        char fact[4096];
        snprintf(fact, sizeof fact, "edge(c, \"%4000d\")", step);
        assert_edit(engine, fact, "", 1, 0);
        assert_edit(engine, "", fact, 0, 1);
        assert_answers(engine, "path(a, Y)", "b;c;");
        assert_in_range(memory_held(engine), 0, 4 << 20);
    }
    ooddl_close(engine);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edits_reach_every_strategy),
        cmocka_unit_test(a_transaction_is_all_or_nothing),
        cmocka_unit_test(bad_facts_are_refused_with_their_place),
        cmocka_unit_test(only_a_likely_slip_in_a_new_name_is_warned_of),
        cmocka_unit_test(typed_arguments_are_the_values_that_text_gives),
        cmocka_unit_test_setup_teardown(proofs_know_where_each_fact_came_from, folder_enter,
                                        folder_leave),
        cmocka_unit_test(souffle_relations_are_edited_by_their_own_names),
        cmocka_unit_test(oodl_functions_see_edits),
        cmocka_unit_test(a_commit_stands_if_its_update_runs_away),
        cmocka_unit_test(random_edits_agree_with_a_model),
        cmocka_unit_test(names_that_come_and_go_leave_no_memory_behind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
