#include "bes/catalog/tuple_sets.h"

#include "bes/catalog/reduce.h"

/* The helper's rule, if it is `helper(Shared..., T) :- atom, T = functor(A, B, ...)`. */
static const Rule *wrapping_rule(const Literal *literal) {
    const Predicate *helper = literal->predicate;
    if (literal->kind != OODDL_AGGREGATE || literal->aggregate != OODDL_COLLECT ||
        !helper->helper || helper->native_rule_count != 1 || helper->has_facts || helper->lattice ||
        helper->component->recursive || helper->component->three_valued ||
        literal->operand + 1 != helper->arity)
        return NULL;
    const Rule *rule = helper->native_rules[0];
    if (rule->literal_count != 2 || rule->body[0]->kind != OODDL_ATOM ||
        rule->body[0]->predicate->lattice || rule->body[1]->kind != OODDL_TERM ||
        !same_argument(rule->body[1]->result, rule->head[literal->operand]) ||
        literal_mentions(rule->body[0], rule->body[1]->result))
        return NULL;
    for (uint32_t i = 0; i < helper->arity; i++)
        if ((literal->arguments[i].kind == OODDL_WILDCARD) != (i == literal->operand) ||
            rule->head[i].kind != OODDL_VARIABLE || mentions(rule->head, i, rule->head[i]))
            return NULL;
    return rule;
}

/* What the aggregate passes for an argument of the helper's rule; a wildcard for a local. */
static Argument passed_for(const Literal *aggregate, const Rule *rule, Argument argument) {
    for (uint32_t i = 0; i < aggregate->operand; i++)
        if (same_argument(rule->head[i], argument))
            return aggregate->arguments[i];
    return argument.kind == OODDL_CONSTANT ? argument : wildcard_argument();
}

/* Null unless the term's parts are just the atom's free columns, in their order. */
static const Literal *read_directly(Catalog *catalog, const Literal *aggregate) {
    const Rule *rule = wrapping_rule(aggregate);
    if (!rule)
        return NULL;
    const Literal *atom = rule->body[0];
    const Literal *term = rule->body[1];
    Argument arguments[OODDL_MAX_ARITY];
    uint32_t parts = 0;
    for (uint32_t i = 0; i < atom->argument_count; i++) {
        Argument argument = atom->arguments[i];
        arguments[i] = passed_for(aggregate, rule, argument);
        if (arguments[i].kind == OODDL_WILDCARD &&
            (argument.kind != OODDL_VARIABLE || parts == term->argument_count ||
             !same_argument(argument, term->arguments[parts++]) ||
             mentions(atom->arguments, i, argument)))
            return NULL;
    }
    if (parts == 0 || parts < term->argument_count)
        return NULL;
    Literal *direct = heap_copy(catalog->heap, aggregate, sizeof *aggregate);
    direct->predicate = atom->predicate;
    direct->arguments =
        heap_copy(catalog->heap, arguments, atom->argument_count * sizeof(Argument));
    direct->operand = direct->argument_count = atom->argument_count;
    direct->functor = term->functor;
    /* The program's dependencies do not show this reader, so the tuples must not be discarded. */
    catalog_entry(catalog, atom->predicate)->waiting_readers++;
    return direct;
}

const Rule *collect_tuples_directly(Catalog *catalog, const Rule *rule) {
    const ooddl_host *host = catalog->shelf->host;
    if (host->editable || host->explaining || host->tracing || catalog->shelf->keeps_equations)
        return rule;
    return replace_literals(catalog, rule, read_directly);
}
