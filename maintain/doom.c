#include "maintain/doom.h"

#include "maintain/drop.h"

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
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        Reader *reader = list->items[i];
        if (reader->region->stratum->doomed)
            reader->list = NULL;
        else
            list->items[kept++] = reader;
    }
    list->count = kept;
}

static void forget_doomed(Upkeep *upkeep) {
    size_t kept = 0;
    for (size_t i = 0; i < upkeep->waiting.count; i++)
        if (!upkeep->waiting.items[i]->stratum->doomed)
            upkeep->waiting.items[kept++] = upkeep->waiting.items[i];
    upkeep->waiting.count = kept;
    kept = 0;
    for (size_t i = 0; i < upkeep->watches.count; i++)
        if (!upkeep->watches.items[i]->ledger->region->stratum->doomed)
            upkeep->watches.items[kept++] = upkeep->watches.items[i];
    upkeep->watches.count = kept;
}

void upkeep_drop_doomed(Upkeep *upkeep) {
    if (upkeep->doomed.count == 0)
        return;
    while (upkeep->doomed.count) {
        const Readers *readers = &upkeep->doomed.items[--upkeep->doomed.count]->readers;
        for (size_t i = 0; i < readers->count; i++)
            if (readers->items[i]->list)
                unlist_doomed(readers->items[i]->list);
    }
    forget_doomed(upkeep);
    net_drop_doomed(upkeep->net, (Extent){0});
    upkeep->surveyed_joins = upkeep->net->joins.count;
    upkeep->surveyed_procedures = upkeep->net->procedures.count;
}
