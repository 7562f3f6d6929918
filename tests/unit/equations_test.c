/* The built-in strategies run the equations and nothing else: one that is changed between the
 * translation and the net changes the answers, though the rules stay as they are. */
#include <string.h>

#include "bes/catalog/survey.h"
#include "bes/session/solver.h"
#include "datalog/parse/parser.h"
#include "net/compile/build.h"
#include "plugins/built_in.h"
#include "plugins/host.h"
#include "tests/unit/rule_fixture.h"

/* The paper's example. With o2 bound or not, vP has one operand for each rule. */
static const char PROGRAM[] = "vP0(p, o1). vP0(q, o2). assign(r, q). assign(w, r).\n"
                              "vP(V, H) :- vP0(V, H).\n"
                              "vP(V, H) :- assign(V, W), vP(W, H).\n";

typedef void Mutation(Heap *heap, Equation *disjunction);

static void change_nothing(Heap *heap, Equation *disjunction) {
    (void)heap;
    (void)disjunction;
}

static void delete_the_base_case(Heap *heap, Equation *disjunction) {
    (void)heap;
    disjunction->operands++;
    disjunction->operand_count--;
}

static void repeat_the_base_case(Heap *heap, Equation *disjunction) {
    const Equation *operands[] = {disjunction->operands[0], disjunction->operands[0]};
    disjunction->operands = heap_copy(heap, operands, sizeof operands);
}

/* assign(V, W) becomes assign(W, V). */
static void reverse_assign(Heap *heap, Equation *disjunction) {
    for (Conjunction *link = as_conjunction(disjunction->operands[1]); link;
         link = conjunction_before(link)) {
        for (uint32_t i = 0; i < link->public.operand_count; i++) {
            const Literal *atom = link->public.literals[i];
            if (atom->predicate && strcmp(atom->predicate->name, "assign") == 0)
                ((const Literal **)link->public.literals)[i] = atom_create(
                    heap, atom->predicate, (Argument[]){atom->arguments[1], atom->arguments[0]}, 2);
        }
    }
}

static ooddl_rows facts_in_text(void *compilation, const Predicate *predicate) {
    const Definition *definition = compilation_definition(compilation, predicate);
    return (ooddl_rows){definition->fact_positions.count, definition->facts.items};
}

typedef struct {
    ooddl_sink sink;
    ValueStore *values;
    char found[sizeof "pqrw"]; /* each variable that has an answer, in its place */
} Variables;

static void note_variable(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    static const char all[] = "pqrw";
    Variables *variables = (Variables *)sink;
    assert_int_equal(truth, OODDL_TRUE);
    char name = value_to_string(variables->values, tuple[0]).bytes[0];
    variables->found[strchr(all, name) - all] = name;
}

static void expect(ValueFixture *fixture, const ooddl_strategy *strategy, const char *text,
                   Mutation *mutate, const char *expected) {
    Syntax *syntax = fixture_parse(fixture, PROGRAM);
    Compilation *compilation = compile_program(syntax, (CompileOptions){0});
    CompiledQuery query =
        compile_query(compilation, parse_query(syntax, fixture_source(fixture, text)));
    ooddl_goal goal = {query.predicate, query.arguments, 0};
    Session *session = session_open(fixture->heap, strategy, compilation_program(compilation),
                                    evaluator_create(fixture->heap, fixture->values, NULL),
                                    (FactSource){facts_in_text, compilation, false}, false);
    Solver *solver = session->state;
    Net *net = solver_ready(solver, goal.predicate);
    catalog_survey(solver->catalog, goal.predicate);
    Translator *translator = solver->translator;
    Disjunction *answer = translate(translator, &(Question){.goal = &goal});
    assert_int_equal(answer->public.operand_count, 2);
    mutate(session->heap, &answer->public);
    net_build(net, translator->fresh, translator->woken);
    translator->fresh.count = 0;

    Variables variables = {{.answer = note_variable}, fixture->values, "----"};
    session_solve(session, &goal, &variables.sink);
    session_close(session);
    assert_string_equal(variables.found, expected);
}

static void each_strategy_follows_a_changed_equation(void **state) {
    const ooddl_strategy *strategies[] = {&bes_strategy, &tabled_strategy, &seminaive_strategy};
    for (size_t i = 0; i < COUNT_OF(strategies); i++) {
        expect(*state, strategies[i], "vP(V, o2)", change_nothing, "-qrw");
        expect(*state, strategies[i], "vP(V, o2)", delete_the_base_case, "----");
        expect(*state, strategies[i], "vP(V, o2)", repeat_the_base_case, "-q--");
        expect(*state, strategies[i], "vP(V, o2)", reverse_assign, "-q--");
        expect(*state, strategies[i], "vP(V, H)", change_nothing, "pqrw");
        expect(*state, strategies[i], "vP(V, H)", delete_the_base_case, "----");
        expect(*state, strategies[i], "vP(V, H)", repeat_the_base_case, "pq--");
        expect(*state, strategies[i], "vP(V, H)", reverse_assign, "pq--");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        VALUE_TEST(each_strategy_follows_a_changed_equation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
