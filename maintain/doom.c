#include "maintain/doom.h"

#include "bes/session/drop.h"

static void mark_doomed(Region *region) {
    if (!region->stratum->doomed)
        VECTOR_PUSH(region->upkeep->net->heap, region->upkeep->doomed, region);
    region->stratum->doomed = true;
}

void region_doom(Region *region) {
    const Upkeep *upkeep = region->upkeep;
    size_t next = upkeep->doomed.count;
    for (mark_doomed(region); next < upkeep->doomed.count; next++) {
        const Region *doomed = upkeep->doomed.items[next];
        for (size_t i = 0; i < doomed->ledgers.count; i++) {
            const Readers *readers = &doomed->ledgers.items[i]->outer;
            for (size_t j = 0; j < readers->count; j++)
                mark_doomed(readers->items[j]->region);
        }
    }
}

/* The first doomed reader of a list takes all the others out with it. */
static void unlist_doomed(Readers *list) {
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i]->region->stratum->doomed)
            list->items[i]->list = NULL;
    VECTOR_FILTER(*list, 0, reader, reader->list);
}

static void forget_region(Upkeep *upkeep, const Region *region) {
    for (size_t i = 0; i < region->readers.count; i++)
        if (region->readers.items[i]->list)
            unlist_doomed(region->readers.items[i]->list);
    upkeep->seconds -= region->seconds;
    upkeep->regions.items[region->stratum->index] = NULL;
}

void drop_doomed(Solver *solver) {
    Upkeep *upkeep = upkeep_of(solver->net);
    if (upkeep->doomed.count == 0)
        return;
    while (upkeep->doomed.count)
        forget_region(upkeep, upkeep->doomed.items[--upkeep->doomed.count]);
    VECTOR_FILTER(upkeep->waiting, 0, region, !region->stratum->doomed);
    VECTOR_FILTER(upkeep->watches, 0, watch, !watch->ledger->region->stratum->doomed);
    solver_drop_doomed(solver, (Extent){0});
    upkeep_renumber(upkeep);
    upkeep->surveyed_joins = upkeep->net->joins.count;
    upkeep->surveyed_procedures = upkeep->net->procedures.count;
}
