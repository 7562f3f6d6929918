#include "bes/catalog/finite.h"

#include "datalog/dependencies.h"

static bool invents_values(const Literal *literal) {
    return literal->kind == OODDL_TERM || literal->kind == OODDL_AGGREGATE ||
           (literal->kind == OODDL_FUNCTION && literal->function->kind != OODDL_FUNCTION_TEST);
}

static bool is_finite_literal(Catalog *catalog, const Component *component,
                              const Literal *literal) {
    const Entry *callee = literal->predicate ? catalog_entry(catalog, literal->predicate) : NULL;
    if (component->recursive && (invents_values(literal) || (callee && callee->has_inputs)))
        return false;
    return !callee || callee->predicate->component == component || callee->finite;
}

static bool is_finite(Catalog *catalog, const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Predicate *predicate = component->predicates[i];
        if (predicate->ordered || (predicate->lattice && predicate->lattice->join))
            return false;
        for (uint32_t j = 0; j < predicate->native_rule_count; j++)
            for (uint32_t k = 0; k < predicate->native_rules[j]->literal_count; k++)
                if (!is_finite_literal(catalog, component, predicate->native_rules[j]->body[k]))
                    return false;
    }
    return true;
}

/* Whether the literal only takes apart, or puts together, the sets of a rule value. */
static bool arranges_sets(const Rule *rule, const Literal *literal) {
    bool arranges = same_argument(literal->result, rule->head[0]);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        arranges |= steady_count(rule->body[i]->predicate) &&
                    same_argument(literal->result, rule->body[i]->arguments[0]);
    return arranges && literal->kind == OODDL_TERM;
}

static bool is_finite_for_sets(Catalog *catalog, const Predicate *predicate) {
    if (!steady_count(predicate) || predicate->lattice)
        return false;
    for (uint32_t i = 1; i < predicate->arity; i++)
        if (predicate->columns[i]->input)
            return false;
    for (uint32_t i = 0; i < predicate->native_rule_count && !predicate->ordered; i++) {
        const Rule *rule = predicate->native_rules[i];
        for (uint32_t j = 0; j < rule->literal_count; j++) {
            const Literal *literal = rule->body[j];
            bool finite = steady_count(literal->predicate)
                              ? literal->predicate->component == predicate->component ||
                                    catalog_entry(catalog, literal->predicate)->finite_for_sets
                              : is_finite_literal(catalog, predicate->component, literal);
            if (!finite && !arranges_sets(rule, literal))
                return false;
        }
    }
    return true;
}

static bool is_solvable(Catalog *catalog, const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Predicate *predicate = component->predicates[i];
        if (predicate->ordered || (predicate->lattice && predicate->lattice->join))
            return false;
        for (Dependency edge = {.from = predicate}; dependency_next(&edge);)
            if (edge.to->component != component && !catalog_entry(catalog, edge.to)->solvable)
                return false;
    }
    return !component->aggregate_cycle;
}

void judge_finiteness(Catalog *catalog, const Component *component) {
    bool finite = is_finite(catalog, component);
    bool solvable = is_solvable(catalog, component);
    bool finite_for_sets = true;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        finite_for_sets &= is_finite_for_sets(catalog, component->predicates[i]);
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        Entry *entry = catalog_entry(catalog, component->predicates[i]);
        entry->finite = finite;
        entry->solvable = solvable;
        entry->finite_for_sets = finite_for_sets;
    }
}
