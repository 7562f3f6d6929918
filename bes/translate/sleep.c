#include "bes/translate/sleep.h"

#include <string.h>

#include "net/account.h"
#include "tabling/tables/relation.h"

enum {
    FREELY_PLANNED = TUNED(256, 8),
    MOST_PATTERNS = 1 /* for each rule, on average, beyond those */
};

/* Tables that are to be repaired or traced must all be there from the start. */
static bool is_lazy(const Net *net, const Procedure *caller) {
    return caller && (!caller->eager || caller->asleep) && !net->host->editable &&
           !net->host->tracing;
}

static bool is_untried(const Net *net, const Component *component) {
    return catalog_standing(net->catalog, component)->need == NEED_DEMAND &&
           !shelf_item(net->catalog->shelf, component->predicates[0])->refused;
}

void trip_on_demand(Net *net) {
    const Component *demanded = net->account ? net->account->demanded : NULL;
    if (!demanded || demanded->predicates[0]->query || !is_untried(net, demanded))
        return;
    net->tripped = demanded;
    fail(net->heap->context, STATUS_SPENT, "a firing has used up its budget");
}

static bool may_trip(Net *net, const CallSite *site) {
    const Entry *entry = site->callee;
    const Predicate *predicate = entry->predicate;
    return is_lazy(net, site->caller) && !site->caller->eager && predicate == entry->origin &&
           site->caller->entry->origin->component == predicate->component &&
           predicate->component->predicate_count > 1 && site->caller->stratum->monotone &&
           entry->solvable && !entry->has_inputs && !net->catalog->cautious &&
           is_untried(net, predicate->component);
}

/* The patterns of bound columns may be exponentially many. */
static bool is_overplanned(const Stratum *stratum) {
    size_t rules = 0;
    for (uint32_t i = 0; i < stratum->component->predicate_count; i++)
        rules += stratum->component->predicates[i]->native_rule_count;
    return stratum->planned_rules > FREELY_PLANNED + MOST_PATTERNS * rules;
}

bool wants_tripwire(Net *net, const CallSite *site, const bool *bound) {
    return may_trip(net, site) && (!memchr(bound, true, site->callee->predicate->arity) ||
                                   is_overplanned(site->caller->stratum));
}

void settle_sleep(Net *net, const CallSite *site, Procedure *callee, bool is_new) {
    Procedure *caller = site->caller;
    bool may_sleep = is_lazy(net, caller) && !callee->stratum->in_rounds &&
                     (caller->eager || caller->stratum != callee->stratum);
    callee->asleep |= is_new && callee->eager && may_sleep;
    if (callee->asleep && !may_sleep)
        procedure_wake(callee);
    else if (callee->asleep && caller->eager)
        VECTOR_PUSH(caller->stratum->heap, caller->needs, callee);
}

void procedure_wake(Procedure *procedure) {
    Heap *heap = procedure->calls->net->heap;
    VECTOR(Procedure *) woken = {0};
    VECTOR_PUSH(heap, woken, procedure);
    while (woken.count) {
        Procedure *next = woken.items[--woken.count];
        if (!next->asleep)
            continue;
        next->asleep = false;
        bool is_installed = next->calls->table.heap != NULL;
        if (is_installed)
            procedure_call(next, NULL);
        for (size_t i = 0; i < next->needs.count; i++)
            VECTOR_PUSH(heap, woken, next->needs.items[i]);
    }
    VECTOR_RELEASE(heap, woken);
}
