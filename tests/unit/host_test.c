/* What the host refuses on behalf of a strategy that lacks a capability. */
#include <string.h>

#include "datalog/compile/compile.h"
#include "datalog/parse/parser.h"
#include "plugins/host.h"
#include "tests/unit/value_fixture.h"

static const char program_text[] = "edge(1, 2).\n"
                                   "plain(X) :- edge(X, Y), X < Y, not edge(Y, _).\n"
                                   "next(Z) :- edge(X, _), Z = X + 1.\n"
                                   "caller(X) :- plain(X), next(X).\n"
                                   "pair((X, Y)) :- edge(X, Y).\n"
                                   "size(N) :- N = count : { edge(_, _) }.\n"
                                   "height(X, N) :- edge(X, Y), N = max H : { height(Y, H) }.\n"
                                   "win(X) :- edge(X, Y), not win(Y).\n"
                                   "least(X; min Y) :- edge(X, Y).\n"
                                   "relation same(+a, b)\n"
                                   "same(X, X).\n";

static void *open_nothing(ooddl_host *host) {
    return host;
}

/* It is interrupted whenever it works on `edge`. */
static void solve_nothing(void *state, const ooddl_goal *goal, ooddl_sink *sink) {
    (void)sink;
    Session *session = state;
    atomic_store(&session->heap->context->interrupted, strcmp(goal->predicate->name, "edge") == 0);
    session->public.poll(&session->public, goal->predicate);
}

typedef struct {
    ValueFixture *fixture;
    const char *query;
    ooddl_strategy strategy;
    Session *session;
} Attempt;

static void attempt_query(void *data) {
    Attempt *attempt = data;
    Heap *heap = attempt->fixture->heap;
    Syntax *syntax = syntax_create(heap, attempt->fixture->values, NULL);
    parse_rules(syntax, source_create(heap, "p.dl", program_text, strlen(program_text)));
    Compilation *compilation = compile_program(syntax, (CompileOptions){0});
    attempt->session =
        session_open(heap, &attempt->strategy, compilation_program(compilation),
                     evaluator_create(heap, syntax->values, NULL), (FactSource){0}, false);
    Source *source = source_create(heap, "query", attempt->query, strlen(attempt->query));
    CompiledQuery query = compile_query(compilation, parse_query(syntax, source));
    session_solve(attempt->session, &(ooddl_goal){query.predicate, query.arguments, 0}, NULL);
}

static Status solve(ValueFixture *fixture, const char *query, uint32_t capabilities) {
    Attempt attempt = {.fixture = fixture,
                       .query = query,
                       .strategy = {.version = OODDL_STRATEGY_VERSION,
                                    .name = "little",
                                    .capabilities = capabilities,
                                    .open = open_nothing,
                                    .solve = solve_nothing}};
    Status status = context_protect(&fixture->context, attempt_query, &attempt);
    session_close(attempt.session);
    return status;
}

static void only_what_a_goal_reaches_counts(void **state) {
    assert_int_equal(solve(*state, "plain(X), X != 3", 0), STATUS_OK);
}

static void each_missing_capability_is_named(void **state) {
    static const struct {
        const char *query;
        uint32_t capability;
        const char *line, *cause;
    } cases[] = {
        {"caller(X)", OODDL_CAN_FUNCTIONS, "p.dl:3:", "other functions, which next needs"},
        {"pair(P)", OODDL_CAN_FUNCTIONS, "p.dl:5:", "constructor terms, which pair needs"},
        {"size(N)", OODDL_CAN_AGGREGATES, "p.dl:6:", "aggregates, which size needs"},
        {"height(X, N)", OODDL_CAN_AGGREGATE_CYCLES, "p.dl:7:", "an aggregate, which height needs"},
        {"win(X)", OODDL_CAN_NEGATIVE_CYCLES, "p.dl:8:", "negation, which win needs"},
        {"least(X; Y)", OODDL_CAN_LATTICES, "p.dl:9:", "lattice columns, which least needs"},
        {"same(1, Y)", OODDL_CAN_INPUTS, "p.dl:10:", "which same needs; 'bes' and 'tabled' can"}};
    ValueFixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(solve(fixture, cases[i].query, ~cases[i].capability), STATUS_ERROR);
        assert_non_null(strstr(fixture->context.message, cases[i].line));
        assert_non_null(strstr(fixture->context.message, cases[i].cause));
        assert_int_equal(solve(fixture, cases[i].query, UINT32_MAX), STATUS_OK);
    }
}

static void a_poll_names_what_was_growing(void **state) {
    ValueFixture *fixture = *state;
    assert_int_equal(solve(fixture, "edge(X, Y)", 0), STATUS_INTERRUPTED);
    assert_non_null(strstr(fixture->context.message, "while edge was growing"));
    assert_null(fixture->context.growing);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(only_what_a_goal_reaches_counts),
        VALUE_TEST(each_missing_capability_is_named),
        VALUE_TEST(a_poll_names_what_was_growing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
