#include "bes/translate/adorn.h"

#include <math.h>
#include <string.h>

#include "bes/catalog/estimate.h"
#include "bes/translate/factor.h"
#include "bes/translate/sleep.h"

enum {
    /* Factored calls share no work, so they must be few, or a small part of the possible ones. */
    FEW_CALLS = 16,
    WIDE_DEMAND = 2 /* calls for one in this many possible values are best served all at once */
};

Relation *relation_create(Net *net, Procedure *procedure, uint32_t arity) {
    Heap *heap = procedure->stratum->heap;
    Relation *relation = NEW(heap, Relation);
    *relation = (Relation){.net = net,
                           .stratum = procedure->stratum,
                           .procedure = procedure,
                           .number = (uint32_t)net->relations.count,
                           .arity = arity,
                           .set_column = NO_COLUMN,
                           .three_valued = procedure->stratum->component->three_valued,
                           .estimate.domains = NEW_ARRAY(heap, double, arity)};
    VECTOR_PUSH(net->heap, net->relations, relation);
    return relation;
}

static void create_relations(Net *net, Procedure *procedure) {
    const Entry *entry = procedure->entry;
    uint32_t arity = entry->predicate->arity;
    Relation *calls = procedure->calls = relation_create(net, procedure, procedure->bound_count);
    Relation *answers = procedure->answers = relation_create(net, procedure, arity);
    calls->three_valued = false;
    calls->estimate.size = procedure->expected_calls;
    answers->lattice = entry->predicate->lattice;
    answers->estimate = entry->estimate;
    for (uint32_t i = 0, place = 0; i < arity; i++)
        if (procedure->bound[i])
            calls->estimate.domains[place++] =
                fmin(procedure->expected_calls, entry->estimate.domains[i]);
}

/* A query that may stop early shares the stratum of the last thing that it calls, if that is safe,
 * so that it sees answers as they come. That stratum would then be dropped for a change to any of
 * the query's facts, so where facts may change only a query that might not end does this. */
static const Component *home_component(Net *net, const Entry *entry) {
    const Predicate *predicate = entry->predicate;
    if (!predicate->query || !net->streaming || predicate->component->three_valued ||
        (net->host->editable && entry->finite))
        return predicate->component;
    const Component *last = NULL;
    bool waits = false;
    for (uint32_t i = 0; i < predicate->native_rule_count; i++) {
        for (uint32_t j = 0; j < predicate->native_rules[i]->literal_count; j++) {
            const Literal *literal = predicate->native_rules[i]->body[j];
            const Component *called = literal->predicate ? literal->predicate->component : NULL;
            if (!called || (last && called->index < last->index))
                continue;
            waits = (waits && called == last) || literal->kind != OODDL_ATOM;
            last = called;
        }
    }
    const Stratum *shared = last && !waits ? net_stratum(net, last) : NULL;
    return shared && shared->monotone && !shared->in_rounds ? last : predicate->component;
}

static double possible_calls(const Entry *entry, const bool *bound) {
    return fmin(estimate_combinations(&entry->estimate, entry->predicate->arity, bound),
                fmax(entry->estimate.size, 1));
}

static Procedure *create(Net *net, Entry *entry, const bool *bound, double calls) {
    const Predicate *predicate = entry->predicate;
    Stratum *stratum = net_stratum(net, home_component(net, entry));
    Procedure *procedure = NEW(stratum->heap, Procedure);
    *procedure = (Procedure){.entry = entry,
                             .bound = heap_copy(stratum->heap, bound, predicate->arity),
                             .number = (uint32_t)net->procedures.count,
                             .stratum = stratum};
    for (uint32_t i = 0; i < predicate->arity; i++)
        procedure->bound_count += bound[i];
    procedure->eager = procedure->bound_count == 0 && !predicate->ordered;
    if (predicate->component->recursive && predicate == entry->origin)
        calls = fmax(calls, sqrt(possible_calls(entry, bound)));
    procedure->expected_calls = procedure->bound_count ? fmax(calls, 1) : 1;
    create_relations(net, procedure);
    stratum->planned_rules += entry->rules.count;
    VECTOR_PUSH(net->heap, net->procedures, procedure);
    VECTOR_PUSH(entry->heap, entry->procedures, procedure);
    return procedure;
}

static Procedure *exactly(Net *net, Entry *entry, const bool *bound, double calls) {
    for (size_t i = 0; i < entry->procedures.count; i++)
        if (memcmp(entry->procedures.items[i]->bound, bound, entry->predicate->arity) == 0)
            return entry->procedures.items[i];
    return create(net, entry, bound, calls);
}

Procedure *general_procedure(const Entry *entry) {
    for (size_t i = 0; i < entry->procedures.count; i++)
        if (entry->procedures.items[i]->eager && !entry->procedures.items[i]->asleep)
            return entry->procedures.items[i];
    return NULL;
}

static bool covers(const Procedure *procedure, const bool *bound) {
    for (uint32_t i = 0; i < procedure->entry->predicate->arity; i++)
        if (procedure->bound[i] && !bound[i])
            return false;
    return true;
}

/* A wider procedure of a rule value may have been made for other, much smaller sets. */
static bool may_reuse(const CallSite *site, const Procedure *procedure, const bool *bound) {
    const Predicate *predicate = site->callee->predicate;
    return !steady_count(predicate) || procedure == site->caller ||
           memcmp(procedure->bound, bound, predicate->arity) == 0;
}

/* Of the procedures that bind only what the call can, the one whose calls have the fewest answers.
 * Reusing it keeps a predicate's tuples from being derived once for each binding pattern. */
static Procedure *find_covering(const CallSite *site, const bool *bound, bool few) {
    const Entry *entry = site->callee;
    Procedure *best = NULL;
    for (size_t i = 0; i < entry->procedures.count; i++) {
        Procedure *procedure = entry->procedures.items[i];
        if (!procedure->asleep && covers(procedure, bound) && may_reuse(site, procedure, bound) &&
            (few || !procedure->factored) &&
            (!best || possible_calls(entry, procedure->bound) > possible_calls(entry, best->bound)))
            best = procedure;
    }
    return best;
}

/* Rules that do not factor on all the bound columns may on all but one. */
static Procedure *try_factoring(Net *net, Entry *entry, bool *bound, double calls) {
    Heap *heap = net_stratum(net, entry->predicate->component)->heap;
    Entry *factored = factor(heap, net->catalog, entry, bound);
    for (uint32_t i = entry->predicate->arity; !factored && i-- > 0;) {
        if (bound[i]) {
            bound[i] = false;
            factored = factor(heap, net->catalog, entry, bound);
            bound[i] = !factored;
        }
    }
    if (!factored)
        return NULL;
    Procedure *procedure = create(net, factored, bound, calls);
    procedure->factored = true;
    VECTOR_PUSH(entry->heap, entry->procedures, procedure);
    return procedure;
}

static bool is_passed_unchanged(const Predicate *predicate, uint32_t column) {
    for (uint32_t i = 0; i < predicate->native_rule_count; i++) {
        const Rule *rule = predicate->native_rules[i];
        for (uint32_t j = 0; j < rule->literal_count; j++)
            if (rule->body[j]->predicate == predicate &&
                !same_argument(rule->body[j]->arguments[column], rule->head[column]))
                return false;
    }
    return true;
}

/* If all keys are bound and the recursion changes only one, as a distance from a fixed source does,
 * leaving that one free makes a single call of what would be one for each value. Unlike factoring,
 * this holds for lattices, and lets later calls share the table. Whether there was such a key. */
static bool free_changing_key(const Entry *entry, bool *bound) {
    const Predicate *predicate = entry->predicate;
    uint32_t keys = predicate->arity - (predicate->lattice != NULL);
    if (!(predicate->lattice || entry->finite) || predicate->component->predicate_count > 1 ||
        keys < 2)
        return false;
    uint32_t changing = 0;
    uint32_t count = 0;
    for (uint32_t i = 0; i < keys; i++) {
        if (!bound[i])
            return false;
        if (!is_passed_unchanged(predicate, i)) {
            changing = i;
            count++;
        }
    }
    if (count != 1 || predicate->columns[changing]->input)
        return false;
    bound[changing] = false;
    return true;
}

/* A recursive call that binds everything leads to a call for each pair of values on the way. With a
 * column free they are one call and a set. Whether there was such a column. */
static bool free_narrowest_column(const Entry *entry, bool *bound) {
    const Predicate *predicate = entry->predicate;
    if (!entry->finite || entry->has_inputs || !predicate->component->recursive ||
        predicate->component->three_valued || predicate->arity < 2)
        return false;
    uint32_t narrowest = 0;
    for (uint32_t i = 0; i < predicate->arity; i++) {
        if (!bound[i])
            return false;
        if (entry->estimate.domains[i] <= entry->estimate.domains[narrowest])
            narrowest = i;
    }
    bound[narrowest] = false;
    return true;
}

static bool wants_general(const CallSite *site, const bool *bound, bool internal) {
    const Entry *entry = site->callee;
    if (entry->has_inputs)
        return false;
    if (entry->prefer_general || general_procedure(entry))
        return true;
    if (!entry->finite || !site->caller || !site->caller->eager)
        return false;
    return internal || (site->count_is_sound && site->count > FEW_CALLS &&
                        site->count * WIDE_DEMAND >= possible_calls(entry, bound));
}

static Procedure *create_tripwire(Net *net, const Entry *entry) {
    static const bool nothing[OODDL_MAX_ARITY];
    uint32_t columns[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < entry->predicate->arity; i++)
        columns[i] = i;
    Heap *heap = net_stratum(net, entry->predicate->component)->heap;
    Procedure *procedure = create(
        net, catalog_invent(heap, entry, columns, entry->predicate->arity, NULL), nothing, 1);
    procedure->asleep = procedure->trips = true;
    return procedure;
}

static Procedure *choose(Net *net, const CallSite *site) {
    Entry *entry = site->callee;
    const Predicate *predicate = entry->predicate;
    bool bound[OODDL_MAX_ARITY] = {false};
    for (uint32_t i = 0; i + (predicate->lattice != NULL) < predicate->arity; i++)
        bound[i] = entry->inputs_only ? predicate->columns[i]->input : site->bound[i];
    bool internal =
        site->caller && site->caller->entry->predicate->component == predicate->component;
    /* A wider call than need be could wait for the very aggregate that makes it. */
    if (entry->inputs_only || (internal && predicate->component->aggregate_cycle))
        return exactly(net, entry, bound, site->count);
    if ((net_stratum(net, predicate->component)->in_rounds && !entry->has_inputs &&
         !entry->facts) ||
        wants_general(site, bound, internal))
        return exactly(net, entry, memset(bound, false, sizeof bound), 1);
    if (internal && entry->finite_for_sets && site->caller->bound_count == 1) {
        memset(bound + 1, false, sizeof bound - 1);
        return exactly(net, entry, bound, 1);
    }
    /* Nothing tells how many calls a rule value's sets will make. But each call that has a free
     * column may have as many answers as factoring visits. */
    bool is_open = steady_count(predicate) && memchr(bound, false, predicate->arity);
    /* Factoring keeps no tables for the calls that it spares, and a proof asks about just those. */
    bool few =
        !internal && !net->host->explaining &&
        (is_open || site->count <= fmax(FEW_CALLS, possible_calls(entry, bound) / FEW_CALLS));

    Procedure *procedure = find_covering(site, bound, few);
    if (!procedure && few)
        procedure = try_factoring(net, entry, bound, site->count);
    if ((!procedure || !procedure->factored) &&
        (free_changing_key(entry, bound) || free_narrowest_column(entry, bound)))
        procedure = find_covering(site, bound, few);
    if (!procedure && wants_tripwire(net, site, bound))
        return create_tripwire(net, entry);
    return procedure ? procedure : exactly(net, entry, bound, site->count);
}

Procedure *procedure_for(Net *net, const CallSite *site) {
    size_t count = net->procedures.count;
    Procedure *procedure = choose(net, site);
    if (!procedure->trips)
        settle_sleep(net, site, procedure, procedure->number >= count);
    return procedure;
}
