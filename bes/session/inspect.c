#include "bes/session/inspect.h"

#include "bes/solve/instances.h"
#include "bes/translate/split/split.h"
#include "datalog/retention.h"
#include "net/compile/profile.h"
#include "tabling/tables/relation.h"

/* Null for the strategy's own agenda. */
static const char *describe_agenda(const Relation *relation) {
    const Block *block = relation->stratum->block;
    if (block->in_rounds && !block->is_settled)
        return component_has_classes(block->component)
                   ? "ran in rounds with a union-find, as an equivalence does"
                   : "ran in ordered rounds, since what a table keeps depends on the order";
    if (block->tracked && relation->net->control->create_untracked)
        return "ran by SLG resolution, since an aggregate in a recursion must wait for single "
               "calls";
    return NULL;
}

void count_relation(const Relation *relation, ooddl_statistics *totals) {
    const Procedure *procedure = relation->procedure;
    uint64_t *total = &totals->intermediate;
    if (procedure->equation->is_the_users && !relation->partial)
        total = relation == procedure->calls ? &totals->calls : &totals->tuples;
    *total += relation->table.tuple_count;
    instances_count(relation, totals);
    if (!totals->remark)
        totals->remark = describe_agenda(relation);
}

static void add_shelved(const Shelved *item, ooddl_statistics *totals) {
    totals->calls += item->made.calls;
    totals->tuples += item->made.tuples;
    totals->intermediate += item->made.intermediate;
    totals->variables += item->made.variables + item->asked;
    totals->edges += item->made.edges + item->asked;
    if (!totals->remark)
        totals->remark = item->made.remark;
    if (!totals->remark && item->widened)
        totals->remark = "ran whole, since demand had come to cost more";
}

void solver_statistics(void *state, ooddl_statistics *const *statistics) {
    const Solver *solver = state;
    const Net *net = solver->net;
    for (size_t i = 0; net && i < net->relations.count; i++) {
        const Relation *relation = net->relations.items[i];
        count_relation(relation,
                       statistics[relation->procedure->equation->public.predicate->index]);
    }
    for (size_t i = 0; i < solver->shelf->predicates.count; i++)
        add_shelved(&solver->shelf->predicates.items[i], statistics[i]);
}

typedef struct {
    ooddl_call_visitor *visitor;
    const Relation *relation;
    Value *tuple;
    Value *variables;
} CallReport;

static bool is_invented(const Procedure *procedure) {
    return procedure->equation->entry->predicate != procedure->equation->public.predicate;
}

/* `key` says where in the tuple each bound column is; without it they are the tuple. */
static ooddl_call spell_call(const Procedure *procedure, const Argument *key, const Value *tuple,
                             Value *arguments) {
    for (uint32_t i = 0, place = 0; i < procedure->equation->entry->predicate->arity; i++) {
        if (!procedure->equation->public.bound[i]) {
            arguments[i] = NO_VALUE;
            continue;
        }
        Argument source = key ? key[place] : variable_argument(place);
        arguments[i] = source.kind == OODDL_VARIABLE ? tuple[source.value] : source.value;
        place++;
    }
    return (ooddl_call){procedure->equation->entry->predicate, arguments};
}

/* The literal of the rule itself, of which the planner may have made a projection. */
static const Literal *written_literal(const Partial *partial) {
    const Rule *rule = partial->equation->cut->rule;
    for (uint32_t i = 0; is_invented(partial->callee) && i < rule->literal_count; i++)
        if (rule->body[i]->kind == OODDL_NEGATION &&
            rule->body[i]->position.offset == partial->equation->cut->literal->position.offset &&
            rule->body[i]->predicate == partial->callee->equation->public.predicate)
            return rule->body[i];
    return partial->equation->cut->literal;
}

static ooddl_call instantiate(const Literal *literal, const Value *variables, Value *arguments) {
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        arguments[i] = argument.kind == OODDL_VARIABLE   ? variables[argument.value]
                       : argument.kind == OODDL_CONSTANT ? argument.value
                                                         : NO_VALUE;
    }
    return (ooddl_call){literal->predicate, arguments};
}

static void visit_edge(const CallReport *visit) {
    const Partial *partial = visit->relation->partial;
    Value caller[OODDL_MAX_ARITY];
    Value callee[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < visit->relation->arity; i++)
        visit->variables[partial->equation->cut->variables[i].value] = visit->tuple[i];
    ooddl_call_edge edge = {
        .caller = spell_call(visit->relation->procedure, partial->caller_key, visit->tuple, caller),
        .rule = partial->equation->cut->rule,
        .literal = written_literal(partial),
        .variables = visit->variables};
    edge.callee = is_invented(partial->callee)
                      ? instantiate(edge.literal, visit->variables, callee)
                      : spell_call(partial->callee, partial->callee_key, visit->tuple, callee);
    visit->visitor->edge(visit->visitor, &edge);
}

static void visit_call(const CallReport *visit) {
    Value arguments[OODDL_MAX_ARITY];
    ooddl_call call = spell_call(visit->relation->procedure, NULL, visit->tuple, arguments);
    visit->visitor->call(visit->visitor, &call);
}

static void visit_tuples(const CallReport *visit, void (*report)(const CallReport *visit)) {
    const Relation *relation = visit->relation;
    for (uint32_t row = 0; row < relation->table.sets.count; row++) {
        const Set *elements = relation_known(relation, row);
        const Value *values = set_values(elements, &relation->net->buffer);
        relation_unpack(relation, row, visit->tuple);
        net_spend(relation->net, elements->count);
        for (uint32_t i = 0; i < elements->count; i++) {
            if (relation->set_column != NO_COLUMN)
                visit->tuple[relation->set_column] = values[i];
            report(visit);
        }
    }
}

static void visit_relation(ooddl_call_visitor *visitor, const Relation *relation) {
    const Partial *partial = relation->partial;
    Heap *scratch = heap_create_child(relation->net->heap);
    CallReport visit = {visitor, relation, NEW_ARRAY(scratch, Value, relation->arity), NULL};
    if (partial) {
        visit.variables = NEW_ARRAY(scratch, Value, partial->equation->cut->rule->variable_count);
        for (uint32_t i = 0; i < partial->equation->cut->rule->variable_count; i++)
            visit.variables[i] = NO_VALUE;
    }
    visit_tuples(&visit, partial ? visit_edge : visit_call);
    heap_destroy(scratch);
}

void solver_visit_calls(void *solver, ooddl_call_visitor *visitor) {
    const Net *net = ((Solver *)solver)->net;
    for (size_t i = 0; net && i < net->procedures.count; i++)
        if (!is_invented(net->procedures.items[i]))
            visit_relation(visitor, net->procedures.items[i]->calls);
    for (size_t i = 0; net && i < net->relations.count; i++) {
        const Relation *relation = net->relations.items[i];
        if (relation->partial && relation->partial->callee && !is_invented(relation->procedure))
            visit_relation(visitor, relation);
    }
}

void solver_visit_profile(void *state, ooddl_profile_visitor *visitor) {
    const Solver *solver = state;
    for (size_t i = 0; i < solver->shelf->past_joins.count; i++)
        visitor->join(visitor, &solver->shelf->past_joins.items[i]);
    if (solver->net)
        profile_visit(solver->net, visitor);
}
