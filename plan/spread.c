#include "plan/spread.h"

#include "plan/estimate.h"

enum {
    LEAST_WORK = 1 << 13,
    FACTS_PER_WORK = 2, /* below this, demand is cheaper than anything that reads all the facts */
    /* Demand has spread when there are calls for one in this many possible values. Procedures that
     * call each other cost more for each answer than one alone, and so are given up sooner. */
    SHARE_ALONE = 2,
    SHARE_TOGETHER = 12,
    BUDGET_FACTOR = 400
};

static bool has_spread(const Procedure *procedure) {
    const Entry *entry = procedure->entry;
    const Component *component = entry->predicate->component;
    if (procedure->eager || !entry->finite || entry->has_inputs ||
        entry->predicate != entry->origin || !component->recursive || entry->prefer_general)
        return false;
    /* Recursive sizes are mere guesses, but the values of each column come from the facts. */
    double possible =
        estimate_combinations(&entry->estimate, entry->predicate->arity, procedure->bound);
    bool alone = component->predicate_count == 1 && entry->procedures.count == 1;
    return (double)procedure->calls->table.tuple_count * (alone ? SHARE_ALONE : SHARE_TOGETHER) >=
           possible;
}

bool spread_review(Spread *spread, Net *net, uint64_t work) {
    if (spread->failed)
        return false;
    if (spread->widened.count && work > spread->budget) {
        for (size_t i = 0; i < spread->widened.count; i++)
            spread->widened.items[i]->prefer_general = false;
        return spread->failed = true;
    }
    if (work < LEAST_WORK + net->catalog->fact_count / FACTS_PER_WORK + net->procedures.count * 64)
        return false;
    size_t before = spread->widened.count;
    for (size_t i = 0; i < net->procedures.count; i++) {
        if (has_spread(net->procedures.items[i])) {
            Entry *entry = net->procedures.items[i]->entry;
            entry->prefer_general = true;
            VECTOR_PUSH(net->catalog->heap, spread->widened, entry);
        }
    }
    if (spread->widened.count == before)
        return false;
    spread->budget = work * BUDGET_FACTOR;
    return true;
}
