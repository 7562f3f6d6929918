#include "bes/translate/sleep.h"

#include "net/tuning.h"
#include <string.h>

enum {
    FREELY_PLANNED = TUNED(256, 8),
    MOST_PATTERNS = 1 /* for each rule, on average, beyond those */
};

/* Tables that are to be repaired or traced must all be there from the start. */
static bool is_lazy(const Translator *translator, const Disjunction *caller) {
    return caller && (!caller->eager || caller->asleep) && !translator->host->editable &&
           !translator->host->tracing;
}

static bool may_trip(Translator *translator, const CallSite *site) {
    const Entry *entry = site->callee;
    const Predicate *predicate = entry->predicate;
    return is_lazy(translator, site->caller) && !site->caller->eager &&
           predicate == entry->origin &&
           site->caller->entry->origin->component == predicate->component &&
           predicate->component->predicate_count > 1 && block_of(&site->caller->public)->monotone &&
           entry->solvable && !entry->has_inputs && !translator->catalog->cautious &&
           catalog_is_untried(translator->catalog, predicate->component);
}

/* The patterns of bound columns may be exponentially many. */
static bool is_overplanned(const Block *block) {
    size_t rules = 0;
    for (uint32_t i = 0; i < block->component->predicate_count; i++)
        rules += block->component->predicates[i]->native_rule_count;
    return block->operand_count > FREELY_PLANNED + MOST_PATTERNS * rules;
}

bool wants_tripwire(Translator *translator, const CallSite *site, const bool *bound) {
    return may_trip(translator, site) && (!memchr(bound, true, site->callee->predicate->arity) ||
                                          is_overplanned(block_of(&site->caller->public)));
}

void settle_sleep(Translator *translator, const CallSite *site, Disjunction *callee, bool is_new) {
    Disjunction *caller = site->caller;
    bool may_sleep = is_lazy(translator, caller) && !block_of(&callee->public)->in_rounds &&
                     (caller->eager || block_of(&caller->public) != block_of(&callee->public));
    callee->asleep |= is_new && callee->eager && may_sleep;
    if (callee->asleep && !may_sleep)
        disjunction_wake(translator->heap, callee, &translator->woken);
    else if (callee->asleep && caller->eager)
        VECTOR_PUSH(block_of(&caller->public)->heap, caller->needs, callee);
}
