#include "tests/unit/rule_fixture.h"

#include <string.h>

#include "datalog/parse/parser.h"
#include "datalog/print/printer.h"

static const Predicate *find_predicate(const Compilation *compilation, const char *name) {
    const Program *program = compilation_program(compilation);
    uint32_t i = 0;
    while (i + 1 < program->predicate_count && strcmp(program->predicates[i]->name, name) != 0)
        i++;
    assert_string_equal(program->predicates[i]->name, name);
    return program->predicates[i];
}

static const Rule *first_rule(ValueFixture *fixture, const char *text) {
    return find_predicate(fixture_compile(fixture, text), "p")->rules[0];
}

static const char *rule_text(ValueFixture *fixture, const Rule *rule, const Value *variables) {
    Text text = text_create(fixture->heap);
    print_head(&text, fixture->values, rule, variables);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        text_add(&text, i ? ", " : " :- ");
        print_literal(&text, fixture->values, rule, rule->body[i], variables);
    }
    return text_string(&text);
}

static void flattens_rules(void **state) {
    static const char *const cases[][2] = {
        {"p(X, Z) :- file(X, Y, Once), Y = W, W = Z, X = 1.", "p(1, Z) :- file(1, Z, _)"},
        {"p(X) :- X = 1, X = 2.", "p(1) :- 2 = 1"},
        {"p(Y) :- Y = X * X + 1, file(X).", "p(Y) :- file(X), _2 = X * X, Y = _2 + 1"},
        {"p(F(X)) :- file(G(X, _), H(1)).", "p(_0) :- file(_1, H(1)), _1 = G(X, _), _0 = F(X)"},
        {"p(X) :- not file(X, _Any), file(X, X), not X = 2.",
         "p(X) :- file(X, X), not file(X, _), X != 2"},
        {"p(X, N) :- file(X, X), N = sum Y : { file(X, Y) }.",
         "p(X, N) :- file(X, X), N = sum _Each : { file(X, _Each) }"},
        {"p(X) :- file(X, X), not (file(Y, Y), X = 3).",
         "p(X) :- file(X, X), not (file(Y, Y), X = 3)"},
        {"p(N) :- N = max -Y : { file(Y), Y > 0 }.",
         "p(N) :- N = max _1 : { file(Y), Y > 0, _1 = -Y }"},
        /* An ordered rule loses its assignments, but its tests stay where they are. */
        {"relation p(+a, b) [ordered] p(S(X), Z + 1) :- file(Y), X = Y, Z = Y, Z = 2.",
         "p(_0, _1) :- _0 = S(X), file(Z), Z = X, 2 = Z, _1 = Z + 1"},
        {"relation p(+h hidden, k; min v) [label \"shown\"] p(_, K; K) :- file(K).",
         "shown(K; K) :- file(K)"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(rule_text(*state, first_rule(*state, cases[i][0]), NULL), cases[i][1]);
}

static void prints_bound_variables(void **state) {
    ValueFixture *fixture = *state;
    const Rule *rule = first_rule(fixture, "p(X, Y) :- file(X, Y), not (file(X, Z), Z < Y).");
    const Value variables[] = {small_value(7), NO_VALUE};
    assert_string_equal(rule_text(fixture, rule, variables),
                        "p(7, Y) :- file(7, Y), not (file(7, Z), Z < Y)");
    Text text = text_create(fixture->heap);
    print_call(&text, fixture->values, rule->predicate, variables);
    assert_string_equal(text_string(&text), "p(7, _)");
}

/* A letter for each column of the predicate that the last literal calls: input or free. */
static void gives_helpers_only_the_inputs_they_need(void **state) {
    static const char *const cases[][2] = {
        {"p :- file(X, Y), not (file(X, Z), Z < Y).", "fi"},
        {"relation p() [ordered] p :- file(X, Y), not (file(X, Z), Z < Y).", "ii"},
        {"p :- file(X, X), 1 = count : { file(X, Y), file(Y, _) }.", "fff"},
        {"p :- file(X, X), 1 = max Y : { file(X, Y), file(Y, _) }.", "ff"},
        {"p :- file(X, X), 1 = sum X : { file(_, _) }.", "iff"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Rule *rule = first_rule(*state, cases[i][0]);
        const Predicate *helper = rule->body[rule->literal_count - 1]->predicate;
        char modes[OODDL_MAX_ARITY + 1] = "";
        for (uint32_t j = 0; j < helper->arity; j++)
            modes[j] = helper->columns[j]->input ? 'i' : 'f';
        assert_string_equal(modes, cases[i][1]);
        assert_true(helper->helper);
        assert_int_equal(helper->ordered, rule->predicate->ordered);
    }
}

static void refuses_unsafe_rules(void **state) {
    static const char *const cases[][2] = {
        {"p(Ann).", "t:1:3: error: unsafe rule: variable Ann is not bound"},
        {"p(Ann).", "a constant needs quotes"},
        {"p(_) :- file.", "the wildcard `_` is not bound"},
        {"p(Z) :- Z = Y + 1, Y = X + 1.", "variable X is not bound"},
        {"p(X) :- X = Y.", "variable X is not bound"},
        {"p(X) :- X = X + 1.", "variable X is not bound"},
        {"p(F(X)) :- file.", "variable X is not bound"},
        {"p(X) :- file(X), X < Y.", "every argument of `<` must be bound"},
        {"p(X) :- file(X + 1).", "variable X is not bound"},
        {"p :- file(X, X), not file(X, Y).", "t:1:18: error: unsafe rule: variable Y"},
        {"p(X) :- not file(X).", "`not` binds nothing"},
        {"p :- not (file(X), Y > X).", "variable Y is not bound"},
        {"p(V, N) :- N = count : { file(V, _) }.", "variable V is not bound"},
        {"p(V, N) :- N = count : { file(V, _) }.", "it names a group"},
        {"p(N) :- N = count : { file(N) }.", "variable N is not bound"},
        {"p(N) :- N = sum X : { file(_) }.", "variable X is not bound"},
        {"relation f(+a, b) p(Y) :- f(_, Y).", "argument 1 (a) of f must be bound"},
        {"relation f(+a, b) p :- not f(_, 1).", "argument 1 (a) of f must be bound"},
        {"relation f(+a, b) p(count : f(X, 1)).", "argument 1 (a) of f must be bound"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(*state, cases[i][0], cases[i][1]);
}

static void refuses_wrong_names_and_types(void **state) {
    static const char *const cases[][2] = {
        {"vP(1). p :- vp(1).", "unknown predicate vp; did you mean vP?"},
        {"p :- fle.", "unknown predicate fle; did you mean file?"},
        {"p :- unrelated.", "unknown predicate unrelated\n"},
        {"p :- length(a).", "write `Result = length(...)`"},
        {"p :- file(1),\nfile(1, 2).", "t:2:1: error: wrong arity: file takes 1 argument"},
        {"relation e(a: String) p :- not e(1).", "t:1:34: error: type error: column a of e"},
        {"relation e(Float) e(1).", "column 1 of e has type Float, but 1 is an integer"},
        {"relation e(a: Set[Int], b) e((1, 2), X) :- file(X).", "but (1, 2) is a term"},
        {"relation e(a, _, _, a)", "t:1:21: error: e has two columns named a"},
        {"relation e(a: symbol)", "unknown type symbol; did you mean String?"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(*state, cases[i][0], cases[i][1]);
}

static void refuses_wrong_uses_of_lattices(void **state) {
    static const char *const cases[][2] = {
        {"p(a; 1).", "p has no lattice column"},
        {"p :- file(a; 1).", "file has no lattice column"},
        {"d(a; min 0). p :- d(a, 0).", "write `;` before that argument"},
        {"d(a; least 0).", "unknown lattice least"},
        {"d(a; bounded {}).", "as in `bounded(5)`"},
        {"j(1, 2). d(a; j 0).", "j cannot be a join"},
        {"relation d(k, +v) d(a; min 0).", "cannot be an input"},
        {"d(a; min 0). p(D + 1) :- d(_; D).", "t:1:26: error: lattice variable D is used as a key"},
        {"d(a; min 0). p :- d(_; D), file(D).", "D is used as a key of file"},
        {"d(a; min 0). p :- d(_; D), not file(D).", "D is used as a key of file"},
        {"d(a; min 0). p(D) :- fix d(a; D), d(b; D).", "t:1:35: error: lattice variable D"},
        {"d(D; min 0) :- d(_; D).", "but d is not final here"},
        {"seen(D) :- d(_; D). d(a; min D) :- seen(D).", "t:1:12: error: lattice variable D"},
        {"d(a; min D) :- q(D). q(D) :- fix d(_; D).", "lies on a cycle: q -> fix d -> q"},
        {"relation j(+a, +b, c) j(A, _, A) :- d(_; _). d(a; j 0).",
         "a join cannot depend on its own lattice: d -> its join j -> d"},
        {"w :- not w. u :- w. d(a; min 0) :- u.", "come from a negative cycle: w -> not w"},
        {"d(a; min 0) :- not (file, q). q :- d(_; _).", "negative cycle: d -> not q -> d"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(*state, cases[i][0], cases[i][1]);
}

static void classifies_components(void **state) {
    const Compilation *compilation =
        fixture_compile(*state, "above :- w. total(count : w). w :- not w, even(0).\n"
                                "even(X) :- odd(X). odd(X) :- even(X), file(X).\n"
                                "h(1 + max N : h(N)). d(a; j 0). j(1, 1, 1). relation empty()");
    const Component *even = find_predicate(compilation, "even")->component;
    const Component *w = find_predicate(compilation, "w")->component;
    const Component *above = find_predicate(compilation, "above")->component;
    assert_ptr_equal(even, find_predicate(compilation, "odd")->component);
    assert_true(even->recursive && !even->three_valued && even->index < w->index);
    assert_true(w->negative_cycle && w->three_valued && !w->aggregate_cycle);
    assert_true(above->three_valued && !above->recursive && !above->negative_cycle);
    assert_false(find_predicate(compilation, "total")->component->three_valued);
    assert_true(find_predicate(compilation, "h")->component->aggregate_cycle);
    assert_true(find_predicate(compilation, "j")->component->index <
                find_predicate(compilation, "d")->component->index);
    assert_true(find_predicate(compilation, "file")->has_facts);
    assert_false(find_predicate(compilation, "empty")->has_facts);
}

static void compiles_long_chains_and_bodies(void **state) {
    ValueFixture *fixture = *state;
    const uint32_t predicates = 100000;
    const uint32_t steps = 10000;
    Text text = text_create(fixture->heap);
    for (uint32_t i = 0; i < predicates; i++)
        text_format(&text, "q%u :- q%u.\n", i, i + 1);
    text_format(&text, "q%u.\np(X0) :- ", predicates);
    for (uint32_t i = 0; i < steps; i++)
        text_format(&text, "X%u = X%u + 1, ", i, i + 1);
    text_format(&text, "file(X%u).", steps);
    const Compilation *compilation = fixture_compile(fixture, text_string(&text));
    assert_int_equal(find_predicate(compilation, "q0")->component->index, predicates);
    const Rule *rule = find_predicate(compilation, "p")->rules[0];
    assert_int_equal(rule->literal_count, steps + 1);
    assert_int_equal(rule->body[0]->kind, OODDL_ATOM);
    assert_int_equal(rule->body[steps]->result.value, rule->head[0].value);
}

typedef struct {
    ValueFixture *fixture;
    Compilation *compilation;
    const char *text;
    CompiledQuery query;
} Asking;

static void compile_asked(void *data) {
    Asking *asking = data;
    const Source *source = fixture_source(asking->fixture, asking->text);
    const Query *query = parse_query(fixture_parse(asking->fixture, ""), source);
    asking->query = compile_query(asking->compilation, query);
}

static Status ask(Asking *asking, const char *text) {
    asking->text = text;
    return context_protect(&asking->fixture->context, compile_asked, asking);
}

static void compiles_queries(void **state) {
    Asking asking = {.fixture = *state, .compilation = fixture_compile(*state, "e(1, 2, 3).")};
    const Program *program = compilation_program(asking.compilation);
    const CompiledQuery *query = &asking.query;

    assert_int_equal(ask(&asking, "e(B, 2, A)"), STATUS_OK);
    assert_ptr_equal(query->predicate, program->predicates[0]);
    assert_int_equal(query->arguments[1], small_value(2));
    assert_int_equal(query->variable_count, 2);
    assert_string_equal(query->variable_names[1], "A");
    assert_int_equal(query->columns[1], 2);

    /* The failed query had already made a helper, and used the file with another arity. */
    assert_int_equal(ask(&asking, "not (file(X), e(X, X, X)), unknown"), STATUS_ERROR);
    assert_int_equal(program->predicate_count, 1);
    assert_int_equal(program->component_count, 1);

    assert_int_equal(ask(&asking, "N = count : { file(X, Y), X < Y }, e(Y, _Z, _)"), STATUS_OK);
    assert_true(query->predicate->query);
    assert_int_equal(query->variable_count, 2);
    assert_string_equal(query->variable_names[1], "Y");
    assert_int_equal(program->component_count, 4);
    assert_ptr_equal(query->predicate->component, program->components[3]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(flattens_rules),
        VALUE_TEST(prints_bound_variables),
        VALUE_TEST(gives_helpers_only_the_inputs_they_need),
        VALUE_TEST(refuses_unsafe_rules),
        VALUE_TEST(refuses_wrong_names_and_types),
        VALUE_TEST(refuses_wrong_uses_of_lattices),
        VALUE_TEST(classifies_components),
        VALUE_TEST(compiles_long_chains_and_bodies),
        VALUE_TEST(compiles_queries),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
