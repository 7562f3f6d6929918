/* A join's size is the product of its atoms' sizes, divided for each shared variable by all of its
 * domains but the smallest: values are taken to be independent, and the smaller domain to lie in
 * the larger. Logarithms keep long rules in range. */
#include "plan/estimate.h"

#include <math.h>

enum {
    MOST_PASSES = 16,
    /* A recursive predicate is taken to reach this many times what its first rounds derive. */
    RECURSIVE_GROWTH = 8
};

double estimate_combinations(const Estimate *estimate, uint32_t arity, const bool *columns) {
    double combinations = 1;
    for (uint32_t i = 0; i < arity; i++)
        if (!columns || columns[i])
            combinations = fmin(combinations * fmax(estimate->domains[i], 1), LARGEST_ESTIMATE);
    return combinations;
}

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
        if (!callee->predicate->ordered)
            logarithm += join_atom(literal, &callee->estimate, domains);
    }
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

static void set_size(Entry *entry, double size) {
    uint32_t keys = entry->predicate->arity - (entry->predicate->lattice != NULL);
    entry->estimate.size = fmin(size, estimate_combinations(&entry->estimate, keys, NULL));
}

/* Whether the predicate has just got its first estimate. */
static bool estimate_predicate(Catalog *catalog, Entry *entry) {
    double size = 0;
    for (size_t i = 0; i < entry->rules.count; i++)
        size += estimate_rule(catalog, entry->rules.items[i], entry);
    bool first = entry->estimate.size == 0 && size > 0;
    set_size(entry, size);
    return first;
}

void estimate_component(Catalog *catalog, const Component *component) {
    if (catalog_entry(catalog, component->predicates[0])->facts)
        return;
    bool again = true;
    for (int pass = 0; again && pass < MOST_PASSES; pass++) {
        again = false;
        for (uint32_t i = 0; i < component->predicate_count; i++)
            again |= estimate_predicate(catalog, catalog_entry(catalog, component->predicates[i]));
        again &= component->recursive;
    }
    for (uint32_t i = 0; component->recursive && i < component->predicate_count; i++) {
        Entry *entry = catalog_entry(catalog, component->predicates[i]);
        set_size(entry, fmax(entry->estimate.size, 1) * RECURSIVE_GROWTH);
    }
}
