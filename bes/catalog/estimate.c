/* A join's size is the product of its atoms' sizes, divided for each shared variable by all of its
 * domains but the smallest: values are taken to be independent, and the smaller domain to lie in
 * the larger. Logarithms keep long rules in range. */
#include "bes/catalog/estimate.h"

#include <math.h>
#include <string.h>

enum {
    MOST_PASSES = 24,
    COMPUTING_SWEEPS = 3,
    /* The sets of a rule value come with each call, so their sizes are guesses. */
    SET_DOMAIN = 10000,
    SET_FAN_OUT = 3
};

/* The logarithm of the atom's factor in the join. A variable's domain is zero until it is met. */
static double join_atom(const Literal *atom, const Estimate *estimate, double *domains) {
    double factor = log(estimate->size);
    for (uint32_t i = 0; i < atom->argument_count; i++) {
        Argument argument = atom->arguments[i];
        double domain = fmax(estimate->domains[i], 1);
        if (argument.kind == OODDL_CONSTANT) {
            factor -= log(domain);
        } else if (argument.kind == OODDL_VARIABLE) {
            double *known = &domains[argument.value];
            if (*known > 0)
                factor -= log(fmax(*known, domain));
            *known = *known > 0 ? fmin(*known, domain) : domain;
        }
    }
    return factor;
}

/* A term has no more values than its fields have combinations, nor a field more than the term. */
static void bound_computed(const Literal *literal, double *domains) {
    double combinations = 1;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (literal->arguments[i].kind != OODDL_CONSTANT)
            combinations *= literal->arguments[i].kind == OODDL_VARIABLE
                                ? domains[literal->arguments[i].value]
                                : 0;
    double *result =
        literal->result.kind == OODDL_VARIABLE ? &domains[literal->result.value] : NULL;
    if (!result)
        return;
    if (*result == 0)
        *result = fmin(combinations, LARGEST_ESTIMATE);
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (literal->arguments[i].kind == OODDL_VARIABLE &&
            domains[literal->arguments[i].value] == 0)
            domains[literal->arguments[i].value] = *result;
}

/* Zero while the rule waits for a predicate of its component that has no estimate yet. */
static double estimate_body(Catalog *catalog, const Rule *rule, double *domains) {
    double logarithm = 0;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        if (literal->kind != OODDL_ATOM)
            continue;
        const Entry *callee = catalog_entry(catalog, literal->predicate);
        if (callee->estimate.size == 0)
            return 0;
        if (!callee->predicate->ordered || steady_count(callee->predicate))
            logarithm += join_atom(literal, &callee->estimate, domains);
    }
    for (uint32_t i = 0; i < COMPUTING_SWEEPS * rule->literal_count; i++)
        if (rule->body[i % rule->literal_count]->kind == OODDL_TERM ||
            rule->body[i % rule->literal_count]->kind == OODDL_EQUAL)
            bound_computed(rule->body[i % rule->literal_count], domains);
    return fmax(1, exp(fmin(logarithm, log(LARGEST_ESTIMATE))));
}

static double estimate_rule(Catalog *catalog, const Rule *rule, Entry *entry) {
    double *domains = NEW_ARRAY(catalog->heap, double, rule->variable_count);
    double rows = estimate_body(catalog, rule, domains);
    for (uint32_t i = 0; rows > 0 && i < entry->predicate->arity; i++) {
        double domain = 1;
        if (rule->head[i].kind == OODDL_VARIABLE) {
            domain = domains[rule->head[i].value];
            domain = domain > 0 ? fmin(domain, rows) : rows;
        }
        entry->estimate.domains[i] = fmax(entry->estimate.domains[i], domain);
    }
    heap_release(catalog->heap, domains, rule->variable_count * sizeof(double));
    return rows;
}

/* Feeding a recursion its own estimate soon fills every combination of its columns' values, which
 * real data seldom does. The guess stops halfway there, on a logarithmic scale, from one tuple for
 * each value of the widest column. */
static double recursive_bound(const Entry *entry) {
    double widest = 1;
    for (uint32_t i = 0; i < entry->predicate->arity; i++)
        widest = fmax(widest, entry->estimate.domains[i]);
    return sqrt(widest * estimate_combinations(&entry->estimate, entry->predicate->arity, NULL));
}

/* Whether the estimate has grown by much. */
static bool estimate_predicate(Catalog *catalog, Entry *entry) {
    double before = entry->estimate.size;
    double size = 0;
    for (size_t i = 0; i < entry->rules.count; i++)
        size += estimate_rule(catalog, entry->rules.items[i], entry);
    if (before > 0)
        size = fmax(before, fmin(size + before, recursive_bound(entry)));
    uint32_t keys = entry->predicate->arity - (entry->predicate->lattice != NULL);
    entry->estimate.size = fmin(size, estimate_combinations(&entry->estimate, keys, NULL));
    return entry->estimate.size > before * 1.25;
}

static void estimate_set(Entry *entry) {
    uint32_t arity = entry->predicate->arity;
    for (uint32_t i = 0; i < arity; i++)
        entry->estimate.domains[i] = i == 0 ? 1 : SET_DOMAIN;
    entry->estimate.size =
        fmin(SET_DOMAIN * SET_FAN_OUT, estimate_combinations(&entry->estimate, arity, NULL));
}

void estimate_component(Catalog *catalog, const Component *component) {
    Entry *first = catalog_entry(catalog, component->predicates[0]);
    if (first->facts)
        return;
    if (first->predicate->ordered && steady_count(first->predicate)) {
        estimate_set(first);
        return;
    }
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        Estimate *estimate = &catalog_entry(catalog, component->predicates[i])->estimate;
        estimate->size = 0;
        memset(estimate->domains, 0, component->predicates[i]->arity * sizeof(double));
    }
    bool again = true;
    for (int pass = 0; again && pass < MOST_PASSES; pass++) {
        again = false;
        for (uint32_t i = 0; i < component->predicate_count; i++)
            again |= estimate_predicate(catalog, catalog_entry(catalog, component->predicates[i]));
        again &= component->recursive;
    }
}
