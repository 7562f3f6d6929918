#include "bes/catalog/scope.h"

#include <math.h>

#include "bes/catalog/estimate.h"
#include "bes/catalog/tuple_sets.h"
#include "datalog/dependencies.h"
#include "net/tuning.h"

enum {
    FEW_VALUES = 64,
    WIDE_DEMAND = 2, /* calls for one in this many possible values are best served all at once */
    MOST_SWEEPS = 4  /* over a body, to follow its constants */
};

/* What the rest of a body could tell a callee of one variable. */
typedef struct {
    double least, second; /* the smallest two domains that it has in atoms */
    const Literal *least_in;
    uint32_t uses;
    bool few; /* constants leave it a few values */
} Supply;

typedef struct {
    Catalog *catalog;
    Components raised;
    VECTOR(Supply) variables; /* of the rule in hand */
} Scoping;

static Supply *supply_of(const Scoping *scoping, Argument argument) {
    return argument.kind == OODDL_VARIABLE ? &scoping->variables.items[argument.value] : NULL;
}

static bool has_few_values(const Scoping *scoping, Argument argument) {
    const Supply *supply = supply_of(scoping, argument);
    return supply ? supply->few : argument.kind == OODDL_CONSTANT;
}

static void note_domain(Supply *supply, const Literal *atom, double domain) {
    supply->second = fmin(supply->second, fmax(domain, supply->least));
    if (domain < supply->least) {
        supply->least = domain;
        supply->least_in = atom;
    }
}

static void note_literal(const Scoping *scoping, const Literal *literal) {
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Supply *supply = supply_of(scoping, literal_part(literal, i));
        if (!supply)
            continue;
        supply->uses++;
        if (literal->kind == OODDL_ATOM)
            note_domain(supply, literal,
                        catalog_entry(scoping->catalog, literal->predicate)->estimate.domains[i]);
    }
}

/* In a query, all that hangs on a constant is taken to be narrow, since its asker expects so. */
static bool gives_few(const Scoping *scoping, const Rule *rule, const Literal *literal) {
    uint32_t known = 0;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        known += has_few_values(scoping, literal->arguments[i]);
    if (literal->kind != OODDL_ATOM)
        return !literal->predicate &&
               (known == literal->argument_count ||
                (literal->kind != OODDL_FUNCTION && has_few_values(scoping, literal->result)));
    const Entry *entry = catalog_entry(scoping->catalog, literal->predicate);
    double size = entry->estimate.size;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (has_few_values(scoping, literal->arguments[i]))
            size /= fmax(entry->estimate.domains[i], 1);
    return (known && rule->predicate->query) ||
           (size <= FEW_VALUES && !literal->predicate->component->recursive &&
            (known || entry->facts));
}

static void study_rule(Scoping *scoping, const Rule *rule) {
    scoping->variables.count = 0;
    for (uint32_t i = 0; i < rule->variable_count; i++)
        VECTOR_PUSH(scoping->catalog->heap, scoping->variables,
                    (Supply){.least = INFINITY, .second = INFINITY});
    for (uint32_t i = 0; i < rule->literal_count; i++)
        note_literal(scoping, rule->body[i]);
    for (uint32_t i = 0; i < MOST_SWEEPS * rule->literal_count; i++) {
        const Literal *literal = rule->body[i % rule->literal_count];
        if (!gives_few(scoping, rule, literal))
            continue;
        for (uint32_t j = 0; j <= literal->argument_count; j++)
            if (supply_of(scoping, literal_part(literal, j)))
                supply_of(scoping, literal_part(literal, j))->few = true;
    }
}

/* A join of a recursion would have to store its bindings at each call, however few calls it made.
 */
static bool is_narrow(const Scoping *scoping, const Rule *rule, const Literal *call) {
    if (rule->predicate->component->recursive && !call->predicate->component->recursive)
        return false;
    bool narrow = false;
    for (uint32_t i = 0; i < call->argument_count; i++) {
        Argument argument = call->arguments[i];
        if (has_few_values(scoping, argument))
            narrow = true;
        else if (call->kind != OODDL_ATOM && argument.kind == OODDL_VARIABLE)
            return false;
    }
    return narrow;
}

static bool is_surely_finite(const Entry *entry) {
    return entry->finite || entry->predicate->presumed_finite;
}

/* How many values the rest of the body could give the call's column. */
static double offered_values(const Scoping *scoping, const Literal *call, uint32_t column) {
    const Supply *supply = supply_of(scoping, call->arguments[column]);
    double offered = !supply ? 1 : supply->least_in == call ? supply->second : supply->least;
    double domain = catalog_entry(scoping->catalog, call->predicate)->estimate.domains[column];
    return isinf(offered) ? 1 : fmin(offered, fmax(domain, 1));
}

/* Variables that come from one atom have no more combinations than it has tuples. */
static double share_combined(const Scoping *scoping, const Rule *rule, const Literal *call) {
    double least = 1;
    for (uint32_t i = 0; rule->literal_count <= LONGEST_JOIN && i < rule->literal_count; i++) {
        const Literal *atom = rule->body[i];
        if (atom == call || atom->kind != OODDL_ATOM)
            continue;
        double combinations = 1;
        for (uint32_t j = 0; j < call->argument_count; j++)
            if (literal_mentions(atom, call->arguments[j]))
                combinations *= offered_values(scoping, call, j);
        double size = catalog_entry(scoping->catalog, atom->predicate)->estimate.size;
        least = fmin(least, fmax(size, 1) / combinations);
    }
    return least;
}

static Need need_of_call(const Scoping *scoping, const Rule *rule, const Literal *call) {
    if (scoping->catalog->generous && call->predicate->presumed_finite)
        return NEED_WHOLE;
    if (is_narrow(scoping, rule, call))
        return NEED_DEMAND;
    const Entry *callee = catalog_entry(scoping->catalog, call->predicate);
    double calls = share_combined(scoping, rule, call);
    double possible = 1;
    bool binds = false;
    for (uint32_t i = 0; i < call->argument_count; i++) {
        const Supply *supply = supply_of(scoping, call->arguments[i]);
        if (call->arguments[i].kind == OODDL_WILDCARD || (supply && supply->uses == 1))
            continue;
        calls *= offered_values(scoping, call, i);
        possible *= fmax(callee->estimate.domains[i], 1);
        binds = true;
    }
    /* Values that are each common enough may still come in few combinations. */
    bool wide = calls * WIDE_DEMAND >= possible &&
                possible < estimate_combinations(&callee->estimate, call->argument_count, NULL) &&
                is_surely_finite(callee);
    return !binds || wide ? NEED_WHOLE : NEED_SPECULATIVE;
}

static void raise_need(Scoping *scoping, const Component *component, Need need) {
    Catalog *catalog = scoping->catalog;
    const Entry *first = catalog_entry(catalog, component->predicates[0]);
    bool declined = catalog->cautious || shelf_item(catalog->shelf, first->predicate)->refused;
    if (!first->solvable || first->facts || (need == NEED_SPECULATIVE && declined) ||
        catalog_standing(catalog, component)->need >= need)
        return;
    catalog_standing(catalog, component)->need = need;
    catalog->epoch++;
    VECTOR_PUSH(catalog->heap, scoping->raised, component);
}

/* Of several predicates that make values together, one may be finite only as the others call it. */
static Need limit_need(const Entry *entry, Need need) {
    bool doubtful = !is_surely_finite(entry) && entry->predicate->component->predicate_count > 1;
    return doubtful && need == NEED_WHOLE ? NEED_SPECULATIVE : need;
}

static void raise_callees(Scoping *scoping, const Rule *rule, Need most) {
    study_rule(scoping, rule);
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Predicate *callee = rule->body[i]->predicate;
        if (!callee || callee->component == rule->predicate->component)
            continue;
        const Entry *entry = catalog_entry(scoping->catalog, callee);
        Need need = limit_need(entry, need_of_call(scoping, rule, rule->body[i]));
        raise_need(scoping, callee->component, need < most ? need : most);
    }
}

static void propagate(Catalog *catalog, const Component *start, Need need) {
    Scoping scoping = {.catalog = catalog};
    raise_need(&scoping, start, need);
    while (scoping.raised.count) {
        const Component *component = scoping.raised.items[--scoping.raised.count];
        for (uint32_t i = 0; i < component->predicate_count; i++) {
            const Predicate *predicate = component->predicates[i];
            Need most = catalog_entry(catalog, predicate)->has_inputs
                            ? NEED_SPECULATIVE
                            : catalog_standing(catalog, component)->need;
            for (uint32_t j = 0; j < predicate->native_rule_count; j++)
                raise_callees(&scoping,
                              collect_tuples_directly(catalog, predicate->native_rules[j]), most);
        }
    }
    VECTOR_RELEASE(catalog->heap, scoping.raised);
    VECTOR_RELEASE(catalog->heap, scoping.variables);
}

void scope_want(Catalog *catalog, const Predicate *predicate) {
    propagate(catalog, predicate->component,
              limit_need(catalog_entry(catalog, predicate), NEED_WHOLE));
}

void scope_widen(Catalog *catalog, const Component *component, Need need) {
    propagate(catalog, component, need);
}

bool scope_can_widen(Catalog *catalog, const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Entry *entry = catalog_entry(catalog, component->predicates[i]);
        if (entry_could_be_whole(entry) && !entry->predicate->query)
            return true;
    }
    return false;
}

static void reach_component(Catalog *catalog, Components *reached, const Component *component) {
    Standing *standing = catalog_standing(catalog, component);
    if (standing->epoch == catalog->epoch || standing->solved)
        return;
    standing->epoch = catalog->epoch;
    VECTOR_PUSH(catalog->heap, *reached, component);
}

Components scope_phases(Catalog *catalog, const Predicate *goal) {
    Components reached = {0};
    reach_component(catalog, &reached, goal->component);
    for (size_t i = 0; i < reached.count; i++)
        for (uint32_t j = 0; j < reached.items[i]->predicate_count; j++)
            for (Dependency edge = {.from = reached.items[i]->predicates[j]};
                 dependency_next(&edge);)
                reach_component(catalog, &reached, edge.to->component);
    VECTOR_FILTER(reached, 0, component, catalog_standing(catalog, component)->need != NEED_DEMAND);
    components_sort(reached);
    return reached;
}
