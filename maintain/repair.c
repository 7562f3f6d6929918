#include "maintain/repair.h"

#include "maintain/follow.h"
#include "maintain/history.h"
#include "maintain/offers.h"
#include "maintain/purge.h"
#include "maintain/support.h"
#include "net/strata.h"
#include "tabling/tables/relation.h"

enum {
    NOTE_WORK = 4
};

static void strike_value(Doubt *doubt) {
    Region *region = doubt->ledger->region;
    if (offers_support(doubt, *set_values(&doubt->elements, &region->upkeep->buffer)))
        set_release(region->scratch, &doubt->elements);
}

static void examine(Doubt *doubt) {
    const Net *net = doubt->ledger->relation->net;
    uint64_t start = net->work;
    if (doubt->ledger->relation->lattice)
        strike_value(doubt);
    else
        support_strike(doubt->ledger, doubt->row, doubt->time, &doubt->elements);
    if (doubt->elements.count) {
        history_retract(doubt);
        purge_consider(doubt, net->work - start + NOTE_WORK);
    }
    set_release(doubt->ledger->region->scratch, &doubt->elements);
}

static void restore_elements(const Note *note) {
    Region *region = note->ledger->region;
    Relation *relation = note->ledger->relation;
    SetBuffer *buffer = &region->upkeep->buffer;
    Set lost = {0};
    set_add_all(region->scratch, &lost, &note->hoped, buffer);
    support_strike(note->ledger, note->row, END_OF_TIME, &lost);
    if (lost.count < note->hoped.count) {
        Set derived = set_difference(&note->hoped, &lost, buffer);
        relation_add_all(relation, note->row, &derived, &relation->net->buffer);
    }
    set_release(region->scratch, &lost);
}

static bool may_go_on(const Region *region) {
    net_spend(region->upkeep->net, NOTE_WORK);
    return !upkeep_is_spent(region->upkeep) && !region->stratum->doomed;
}

bool repair(Region *region) {
    follow_aggregates(region);
    for (Doubt doubt; may_go_on(region) && notes_next_doubt(region, &doubt);)
        examine(&doubt);
    for (size_t i = 0; i < region->notes.count && may_go_on(region); i++) {
        const Note *note = &region->notes.items[i];
        if (note->hoped.count && note->ledger->relation->lattice)
            offers_restore(note);
        else if (note->hoped.count)
            restore_elements(note);
    }
    if (!may_go_on(region))
        return false;
    notes_close(region);

    return net_run(region->upkeep->net, region->stratum->index + 1);
}
