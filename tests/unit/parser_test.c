#include "tests/unit/rule_fixture.h"

#include <string.h>

#include "datalog/parse/parser.h"
#include "datalog/print/printer.h"

static const char *printed(ValueFixture *fixture, const Syntax *syntax) {
    Text text = text_create(fixture->heap);
    print_syntax(&text, syntax);
    return text_string(&text);
}

/* What is printed must also read back as itself. */
static void assert_reads_as(ValueFixture *fixture, const char *text, const char *expected) {
    assert_string_equal(printed(fixture, fixture_parse(fixture, text)), expected);
    assert_string_equal(printed(fixture, fixture_parse(fixture, expected)), expected);
}

static void prints_what_it_reads(void **state) {
    static const char *const programs[] = {
        "p(-1, 2.5, \"a\\n\\\"b\", \"count\", (1,), (), {1, a}, Some(\"f\"(a)), #Succ(7, b)).\n",
        "p(A - (B - C), A - B - C, (A + B) * -(C mod 2), --A, A - -1) :- q(A, B, C).\n",
        "p(X) :- not q(X, _), not (r(X, Y), Y < 3), not (not q(X, X)), fix s(; X), X != (X,).\n",
        "p(sum (X * 2) : { q(X), count : { r(X, _) } > 1 }, min (A, B) : { true }, min(1, 2)).\n",
        "p(a; bounded(3) {1}).\np(X; bounded(3) {X, Y}) :- p(Y; _).\n",
        "p(X; \"Join\" (X, X)) :- q(X).\n",
        "\"not\"(X) :- \"C.m$1\"(X), Upper, \"true\", starts_with(X, a).\n",
        "match(X) :- #match(X, X).\n",
        "relation f(+n: Int, +_ hidden, \"Int\", r: Set[(Int, a.B)])\n",
        "relation f() [ordered, closed, helper, label \"g\"]\n",
        "relation d(k; interval(8) v)\n",
        ":- dynamic p/2.\n\n?- [main] p(R, _).\n?- p(X, X) ; X = 1.\n",
    };
    for (size_t i = 0; i < COUNT_OF(programs); i++)
        assert_reads_as(*state, programs[i], programs[i]);
}

static void reads_other_spellings(void **state) {
    static const char *const programs[][2] = {
        {"p :- \\+ q, !r, tnot(s), not(t), true.", "p :- not q, not r, not s, not t.\n"},
        {"p :- A =< B, A \\= B, A \\== B, A =\\= B, A == B, A =:= B, A @>= B, A is B // 2.",
         "p :- A <= B, A != B, A != B, A =\\= B, A = B, A =:= B, A >= B, A = B / 2.\n"},
        {"p :- A = B // 2\n.", "p :- A = B.\n"},
        {"p :- X<-1, (X + 1) < 2, (q), (A, B) = T.", "p :- X < -1, X + 1 < 2, q, (A, B) = T.\n"},
        {"p :- a, (b ; c), d ; e.", "p :- a, b, d.\np :- a, c, d.\np :- e.\n"},
        {"p :- not (a ; b, c), X \\= f(_).", "p :- not a, not (b, c), not (X = \"f\"(_)).\n"},
        {"p(N) :- N = count : q(_), sum(N) : q(N) > 0.",
         "p(N) :- N = count : { q(_) }, sum N : { q(N) } > 0.\n"},
        {"p(K; min(A, B)). p(K; length(A)). p(K; A -1).",
         "p(K; min (A, B)).\np(K; min length(A)).\np(K; min A - 1).\n"},
        {"relation e(Int, to).relation done", "relation e(_: Int, to)\n\nrelation done()\n"},
        {"p('\\u00e9\\U0001F600\\x41', café).\r\n", "p(\"é😀A\", \"café\").\n"},
    };
    for (size_t i = 0; i < COUNT_OF(programs); i++)
        assert_reads_as(*state, programs[i][0], programs[i][1]);
}

static void respells_variables_apart(void **state) {
    Syntax *syntax = fixture_parse(*state, "p(A, B, C, D, E, A).");
    static const char *const names[] = {"x", "X", "a.b", "a$b", "_", "x"};
    const Formula *head = syntax_find(syntax, "p")->clauses.items[0]->head;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        head->arguments.items[i]->name = names[i];
    assert_string_equal(printed(*state, syntax), "p(X_2, X, A_b, A_b_2, __2, X_2).\n");
}

static void stops_after_one_item(void **state) {
    static const char *const texts[][2] = {
        {"relation e(a: Int)", "\n@main def f() = \"unclosed"},
        {"e(1).", " /* unclosed"},
        {"e(X) :- X = 1.", "\nclass A { val x: Int = 1 % 2 }"},
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        ValueFixture *fixture = *state;
        Syntax *syntax = fixture_parse(fixture, "");
        const char *text = heap_format(fixture->heap, "@@%s%s", texts[i][0], texts[i][1]);
        assert_int_equal(parse_rule_item(syntax, fixture_source(fixture, text), 2),
                         2 + strlen(texts[i][0]));
        assert_int_equal(syntax_find(syntax, "e")->arity, 1);
    }
}

static void keeps_no_tree_for_a_fact(void **state) {
    ValueFixture *fixture = *state;
    const size_t count = 20000;
    const char *text = fixture_nest(fixture, "", count, "p(a, F(1, {2})).", "q", "");
    size_t before = fixture->context.memory_used;
    const Definition *definition = syntax_find(fixture_parse(fixture, text), "p");
    assert_int_equal(definition->fact_positions.count, count);
    assert_in_range(fixture->context.memory_used - before, 0, count * 80);
}

static void refuses_bad_text(void **state) {
    static const char *const cases[][2] = {
        {"p(a)", "t:1:5: error: syntax error: expected `:-` or `.`, but the text ends"},
        {"p(a,).", "t:1:5: error: syntax error: expected a term, found `)`"},
        {"p :- .", "t:1:6: error: syntax error: expected a goal"},
        {"p :- 1 + 2.", "expected a comparison"},
        {"p(\"a).\np(\"b\").", "t:1:3: error: syntax error: this string is not closed"},
        {"p(\"a\\", "this string is not closed"},
        {"p(\"a\\q\").", "t:1:5: error: unknown escape"},
        {"p(\"\\x4\").", "unknown escape"},
        {"p(\"\\uD800\").", "unknown escape"},
        {"'a\\0b'(1).", "a name cannot hold a zero byte"},
        {"p. /* q.", "t:1:4: error: syntax error: this comment is never closed"},
        {"p(“a”).", "t:1:3: error: syntax error: unexpected character"},
        {"p(X) :- X = 7 % 2.\nq.", "the remainder is `mod`"},
        {"p(12ab).", "this is not a number"},
        {"p(1e999).", "too large for a float"},
        {"p([a]).", "there are no lists"},
        {"p :- q, !.", "there is no cut"},
        {"p :- (q -> r ; s).", "there is no if-then-else"},
        {"p(X) :- X is truncate(1).", "t:1:14: error: unknown function truncate/1"},
        {"p(count X : { q(X) }).", "count takes no operand"},
        {"p(count : { a ; b }).", "an aggregate cannot range over alternatives"},
        {":- table p(_, min).", "use a lattice column"},
        {":- dynamic p/256.", "the limit is 255"},
        {"p(1).\np(1, 2).", "t:2:1: error: wrong arity: p takes 1 argument (see t:1), not 2"},
        {"relation p(a)\nrelation p(a)", "t:2:10: error: p is declared twice"},
        {"relation p(k; v)", "expected a lattice and then a column"},
        {"relation p(k) [fast]", "expected ordered, guarded, closed, helper or label"},
        {"p(a; min 1). p(b; max 1).", "the lattice of p is min elsewhere, not max"},
        {"p(a; bounded(1) {}). p(b; bounded(2) {}).", "has the bound 1 elsewhere, not 2"},
        {"p(a; bounded(0) {}).", "must lie between 1 and"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(*state, cases[i][0], cases[i][1]);
}

static void limits_nesting(void **state) {
    static const char *const shapes[][4] = {
        {"p(X) :- X = ", "F(", "1", ")"},  {"p(X) :- X = ", "-", "1", ""},
        {"p(X) :- X = ", "1 + ", "1", ""}, {"p(X) :- X = ", "(", "1", " * 2)"},
        {"p :- ", "(", "p", ")"},          {"p :- ", "not ", "p", ""},
        {":- table ", "(", "p/1", ")"},    {"p :- 1 = ", "count : { 1 = ", "1", " }"},
    };
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        const char *const *shape = shapes[i];
        assert_non_null(fixture_compile(
            *state, fixture_nest(*state, shape[0], 490, shape[1], shape[2], shape[3])));
        assert_refused(*state, fixture_nest(*state, shape[0], 20000, shape[1], shape[2], shape[3]),
                       "the limit is 1000 levels");
    }
    /* Neither the brackets nor any one chain reaches the limit, but the tree does. */
    assert_refused(*state,
                   fixture_nest(*state, "p(X) :- X = ", 200, "(", "1", " + 1 + 1 + 1 + 1 + 1)"),
                   "the limit is 1000 levels");
}

static void limits_length_and_alternatives(void **state) {
    assert_refused(*state, fixture_nest(*state, "p :- ", MAX_BODY_LENGTH, "p, ", "p", ""),
                   "this body is too long");
    assert_refused(*state, fixture_nest(*state, "p :- ", 13, "(p ; p), ", "p", ""),
                   "more than 4096 alternatives");
    assert_refused(*state, fixture_nest(*state, "p :- ", 40, "not ((p ; p), ", "p", ")"),
                   "more than 4096 alternatives");
    assert_non_null(
        fixture_compile(*state, fixture_nest(*state, "p :- ", 40, "not (p, (p ; p)), ", "p", "")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(prints_what_it_reads),     VALUE_TEST(reads_other_spellings),
        VALUE_TEST(respells_variables_apart), VALUE_TEST(stops_after_one_item),
        VALUE_TEST(keeps_no_tree_for_a_fact), VALUE_TEST(refuses_bad_text),
        VALUE_TEST(limits_nesting),           VALUE_TEST(limits_length_and_alternatives),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
