#include "bes/translate/adorn.h"

#include <math.h>
#include <string.h>

#include "bes/catalog/reduce.h"
#include "bes/translate/factor.h"
#include "bes/translate/fuse.h"
#include "bes/translate/sleep.h"

enum {
    /* Factored calls share no work, so they must be few, or a small part of the possible ones. */
    FEW_CALLS = 16,
    WIDE_DEMAND = 2 /* calls for one in this many possible values are best served all at once */
};

static void estimate_calls(Heap *heap, Disjunction *equation, double calls) {
    const Estimate *answers = &equation->answers;
    equation->calls = (Estimate){.size = equation->bound_count ? fmax(calls, 1) : 1,
                                 .domains = NEW_ARRAY(heap, double, equation->bound_count)};
    for (uint32_t i = 0, place = 0; i < equation->public.arity; i++)
        if (equation->public.bound[i])
            equation->calls.domains[place++] = fmin(equation->calls.size, answers->domains[i]);
}

static const char *name_suffix(const Entry *entry) {
    if (entry->predicate == entry->origin || entry->fusion)
        return "";
    return entry->inputs_only ? "_visits" : entry->reducer ? "_reduced" : "_projected";
}

/* The net is not to look at the catalog. */
static void note_entry(Translator *translator, Disjunction *equation, Entry *entry) {
    const Entry *origin = catalog_entry(translator->catalog, entry->origin);
    const Fusion *fusion = fusion_held(entry);
    equation->entry = entry;
    equation->columns = entry->predicate->columns;
    equation->suffix = name_suffix(entry);
    equation->steady_count = steady_count(entry->predicate);
    equation->is_the_users = entry->fusion ? fusion != NULL : entry == origin;
    equation->on_demand = !equation->eager && entry_could_be_whole(origin);
    equation->role = entry->predicate->role;
    equation->reducer = entry->reducer;
    equation->weighs_one = entry->reducer && reduced_counts(entry);
    equation->answers = entry->estimate;
    equation->set_column = fusion ? fusion->second - 1 : NO_COLUMN;
    equation->later_uses = entry->uses;
}

/* A query that may stop early shares the block of the last thing that it calls, if that is safe,
 * so that it sees answers as they come. That block would then be dropped for a change to any of
 * the query's facts, so where facts may change only a query that might not end does this. */
static const Component *home_component(Translator *translator, const Entry *entry) {
    const Predicate *predicate = entry->predicate;
    if (!predicate->query || !translator->streaming || predicate->component->three_valued ||
        (translator->host->editable && entry->finite))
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
    const Block *shared = last && !waits ? translator_block(translator, last, false) : NULL;
    return shared && shared->monotone && !shared->in_rounds ? last : predicate->component;
}

static double possible_calls(const Entry *entry, const bool *bound) {
    return fmin(estimate_combinations(&entry->estimate, entry->predicate->arity, bound),
                fmax(entry->estimate.size, 1));
}

static Disjunction *create(Translator *translator, Entry *entry, const bool *bound, double calls) {
    const Predicate *predicate = entry->predicate;
    Block *block = translator_block(translator, home_component(translator, entry), false);
    Disjunction *equation = NEW(block->heap, Disjunction);
    equation->public = (Equation){.kind = OODDL_DISJUNCTION,
                                  .predicate = entry->origin,
                                  .block = &block->public,
                                  .arity = predicate->arity,
                                  .bound = heap_copy(block->heap, bound, predicate->arity),
                                  .ordered = predicate->ordered,
                                  .lattice = predicate->lattice};
    for (uint32_t i = 0; i < predicate->arity; i++)
        equation->bound_count += bound[i];
    equation->eager = equation->bound_count == 0 && !predicate->ordered;
    note_entry(translator, equation, entry);
    if (predicate->component->recursive && predicate == entry->origin)
        calls = fmax(calls, sqrt(possible_calls(entry, bound)));
    estimate_calls(block->heap, equation, calls);
    block->operand_count += entry->rules.count;
    VECTOR_PUSH(translator->heap, translator->fresh, &equation->public);
    VECTOR_PUSH(entry->heap, entry->equations, equation);
    return equation;
}

static Disjunction *exactly(Translator *translator, Entry *entry, const bool *bound, double calls) {
    for (size_t i = 0; i < entry->equations.count; i++)
        if (!entry->equations.items[i]->factored &&
            memcmp(entry->equations.items[i]->public.bound, bound, entry->predicate->arity) == 0)
            return entry->equations.items[i];
    return create(translator, entry, bound, calls);
}

static bool covers(const Disjunction *equation, const bool *bound) {
    for (uint32_t i = 0; i < equation->public.arity; i++)
        if (equation->public.bound[i] && !bound[i])
            return false;
    return true;
}

/* A wider equation with a steady column may have been made for other, much smaller sets. */
static bool may_reuse(const CallSite *site, const Disjunction *equation, const bool *bound) {
    const Predicate *predicate = site->callee->predicate;
    return !steady_count(predicate) || equation == site->caller ||
           memcmp(equation->public.bound, bound, predicate->arity) == 0;
}

/* Of the equations that bind only what the call can, the one whose calls have the fewest answers.
 * Reusing it keeps a predicate's tuples from being derived once for each binding pattern. */
static Disjunction *find_covering(const CallSite *site, const bool *bound, bool few) {
    const Entry *entry = site->callee;
    Disjunction *best = NULL;
    for (size_t i = 0; i < entry->equations.count; i++) {
        Disjunction *equation = entry->equations.items[i];
        if (!equation->asleep && covers(equation, bound) && may_reuse(site, equation, bound) &&
            (few || !equation->factored) &&
            (!best || possible_calls(entry, equation->public.bound) >
                          possible_calls(entry, best->public.bound)))
            best = equation;
    }
    return best;
}

/* Rules that do not factor on all the bound columns may on all but one. */
static Disjunction *try_factoring(Translator *translator, Entry *entry, bool *bound, double calls,
                                  bool hedged) {
    Heap *heap = translator_block(translator, entry->predicate->component, false)->heap;
    Entry *factored = factor(heap, translator, entry, bound, hedged);
    for (uint32_t i = entry->predicate->arity; !factored && i-- > 0;) {
        if (bound[i]) {
            bound[i] = false;
            factored = factor(heap, translator, entry, bound, hedged);
            bound[i] = !factored;
        }
    }
    if (!factored)
        return NULL;
    Disjunction *equation = create(translator, factored, bound, calls);
    equation->factored = equation->is_the_users = true;
    equation->suffix = "";
    VECTOR_PUSH(entry->heap, entry->equations, equation);
    return equation;
}

/* Nothing tells how many calls an input column will get: a loop's table holds all its states,
 * though only the last goes on. Null if the call is not to be factored. */
static Disjunction *try_hedging(Translator *translator, const CallSite *site, bool *bound) {
    Entry *entry = site->callee;
    if (!entry->has_inputs || steady_count(entry->predicate) || translator->host->explaining ||
        !memchr(bound, false, entry->predicate->arity))
        return NULL;
    for (size_t i = 0; i < entry->equations.count; i++)
        if (entry->equations.items[i]->entry->hedged && covers(entry->equations.items[i], bound))
            return entry->equations.items[i];
    return try_factoring(translator, entry, bound, site->count, true);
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
    if (entry->prefer_general || entry_general(entry))
        return true;
    if (!entry->finite || !site->caller || !site->caller->eager)
        return false;
    return internal || (site->count_is_sound && site->count > FEW_CALLS &&
                        site->count * WIDE_DEMAND >= possible_calls(entry, bound));
}

static Disjunction *create_tripwire(Translator *translator, const Entry *entry) {
    static const bool nothing[OODDL_MAX_ARITY];
    Heap *heap = translator_block(translator, entry->predicate->component, false)->heap;
    Disjunction *equation = create(translator, catalog_invent_like(heap, entry), nothing, 1);
    equation->asleep = equation->trips = true;
    equation->suffix = "";
    return equation;
}

static Disjunction *choose(Translator *translator, const CallSite *site) {
    Entry *entry = site->callee;
    const Predicate *predicate = entry->predicate;
    bool bound[OODDL_MAX_ARITY] = {false};
    for (uint32_t i = 0; i + (predicate->lattice != NULL) < predicate->arity; i++)
        bound[i] = entry->inputs_only ? predicate->columns[i]->input : site->bound[i];
    bool internal =
        site->caller && site->caller->entry->predicate->component == predicate->component;
    Disjunction *hedged =
        !internal && predicate->ordered ? try_hedging(translator, site, bound) : NULL;
    if (hedged)
        return hedged;
    /* A wider call than need be could wait for the very aggregate that makes it. */
    if (entry->inputs_only || (internal && predicate->component->aggregate_cycle))
        return exactly(translator, entry, bound, site->count);
    if (steady_count(predicate) &&
        translator_block(translator, predicate->component, false)->is_nested)
        return exactly(translator, entry, bound, site->count);
    if ((translator_block(translator, predicate->component, false)->in_rounds &&
         !entry->has_inputs && !entry->facts) ||
        wants_general(site, bound, internal))
        return exactly(translator, entry, memset(bound, false, sizeof bound), 1);
    if (internal && entry->finite_for_sets && site->caller->bound_count == 1) {
        memset(bound + 1, false, sizeof bound - 1);
        return exactly(translator, entry, bound, 1);
    }
    /* Nothing tells how many calls the sets of a steady column will make. But each call that has a
     * free column may have as many answers as factoring visits. */
    bool is_open = steady_count(predicate) && memchr(bound, false, predicate->arity);
    /* Factoring keeps no tables for the calls that it spares, and a proof asks about just those. */
    bool few =
        !internal && !translator->host->explaining &&
        (is_open || site->count <= fmax(FEW_CALLS, possible_calls(entry, bound) / FEW_CALLS));

    Disjunction *equation = few || internal ? NULL : try_hedging(translator, site, bound);
    if (!equation)
        equation = find_covering(site, bound, few);
    if (!equation && few)
        equation = try_factoring(translator, entry, bound, site->count, false);
    if ((!equation || !equation->factored) &&
        (free_changing_key(entry, bound) || free_narrowest_column(entry, bound)))
        equation = find_covering(site, bound, few);
    if (!equation && wants_tripwire(translator, site, bound))
        return create_tripwire(translator, entry);
    return equation ? equation : exactly(translator, entry, bound, site->count);
}

Disjunction *adorn(Translator *translator, const CallSite *site) {
    size_t count = translator->fresh.count;
    Disjunction *equation = choose(translator, site);
    if (!equation->trips)
        settle_sleep(translator, site, equation, translator->fresh.count > count);
    return equation;
}
