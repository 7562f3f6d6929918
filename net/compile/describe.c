#include "net/compile/describe.h"

#include "bes/session/attempt.h"
#include "datalog/print/printer.h"

static const char LEGEND[] =
    "% p^bf is p called with its first column bound and its second free; ?p^bf holds its calls.\n"
    "% p^bf/2 holds a rule's bindings so far. A column in braces is carried as a set.\n";

static void add_procedure_name(Text *text, const Procedure *procedure) {
    const Entry *entry = procedure->entry;
    text_add(text, entry->predicate->name);
    if (entry->predicate != entry->origin && !procedure->factored && !procedure->trips &&
        !entry->fusion)
        text_add(text, entry->inputs_only ? "_visits" : entry->reducer ? "_reduced" : "_projected");
    if (entry->predicate->arity)
        text_add(text, "^");
    for (uint32_t i = 0; i < entry->predicate->arity; i++)
        text_add(text, procedure->bound[i] ? "b" : "f");
}

static uint32_t partial_number(const Relation *relation) {
    uint32_t number = 1;
    Relation *const *relations = relation->net->relations.items;
    for (uint32_t i = relation->procedure->answers->number + 1; i < relation->number; i++)
        number += relations[i]->procedure == relation->procedure;
    return number;
}

static void add_atom(Text *text, const Rule *rule, const Relation *relation,
                     const Argument *arguments) {
    if (relation == relation->procedure->calls)
        text_add(text, "?");
    add_procedure_name(text, relation->procedure);
    if (relation->partial)
        text_format(text, "/%u", partial_number(relation));
    for (uint32_t i = 0; i < relation->arity; i++) {
        bool lattice = relation->lattice && i == relation->set_column;
        bool braces = i == relation->set_column && !lattice;
        text_add(text, i == 0 ? "(" : lattice ? "; " : ", ");
        text_add(text, braces ? "{" : "");
        print_argument(text, relation->net->evaluator->values, rule, arguments[i], NULL);
        text_add(text, braces ? "}" : "");
    }
    text_add(text, relation->arity ? ")" : "");
}

void describe_join(Text *text, const Join *join, size_t *ends) {
    add_atom(text, join->rule, join->head, join->head_arguments);
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        const Conjunct *conjunct = &join->conjuncts[i];
        const Literal *literal = conjunct->literal;
        text_add(text, i == 0 ? " :- " : ", ");
        if (conjunct->relation && literal->kind != OODDL_AGGREGATE) {
            text_add(text, literal->kind == OODDL_NEGATION ? "not " : "");
            add_atom(text, join->rule, conjunct->relation, literal->arguments);
        } else if (conjunct->relation && conjunct->relation->procedure->entry->reducer) {
            print_argument(text, join->head->net->evaluator->values, join->rule, literal->result,
                           NULL);
            text_format(text, " = %s of ", aggregate_name(literal->aggregate));
            add_atom(text, join->rule, conjunct->relation, literal->arguments);
        } else {
            print_literal(text, join->head->net->evaluator->values, join->rule, literal, NULL);
        }
        if (ends)
            ends[i] = text->length;
    }
    text_add(text, ".");
}

static void add_heading(Text *text, const Procedure *procedure) {
    text_add(text, "\n");
    add_procedure_name(text, procedure);
    text_format(text, ": stratum %u, %s%s\n", procedure->stratum->component->index,
                procedure->asleep  ? "computed whole, if called"
                : procedure->eager ? "computed whole"
                                   : "on demand",
                procedure->factored ? ", factored" : "");
}

const char *solver_describe_plan(void *state, const ooddl_goal *goal) {
    Solver *solver = state;
    Attempt attempt;
    attempt_begin(&attempt, solver, goal);
    attempt_plan(&attempt);
    const Net *net = solver->net;
    Text text = text_create(solver->heap);
    text_add(&text, LEGEND);
    const Procedure *current = NULL;
    for (size_t i = 0; i < net->joins.count; i++) {
        const Join *join = net->joins.items[i];
        const Procedure *owner = join_owner(join);
        if (i == 0 || owner != current)
            add_heading(&text, current = owner);
        text_add(&text, "  ");
        describe_join(&text, join, NULL);
        text_add(&text, "\n");
    }
    return text_string(&text);
}
