#include "maintain/repair.h"

#include "maintain/follow.h"
#include "maintain/history.h"
#include "maintain/purge.h"
#include "maintain/support.h"
#include "plan/lattice.h"
#include "plan/relation.h"

enum {
    NOTE_WORK = 4
};

/* Whether the value is the join of some of the offers. A greater join will not do: the value may
 * hold something that is gone, and that a rule treats in a way of its own. */
static bool is_join_of(const Ledger *ledger, Value value, const Set *offers) {
    Relation *relation = ledger->relation;
    if (set_contains(offers, value) || offers->count == 0 || lattice_selects(relation->lattice))
        return set_contains(offers, value);
    Set all = set_of_one(lattice_combine(relation, NO_VALUE, offers));
    if (lattice_combine(relation, value, &all) == value)
        return all.pair[0] == value;
    Heap *heap = ledger->region->scratch;
    SetBuffer buffer = {.heap = heap};
    const Value *values = set_values(offers, &buffer);
    Set within = {0};
    for (uint32_t i = 0; i < offers->count; i++) {
        Set offer = set_of_one(values[i]);
        if (lattice_combine(relation, value, &offer) == value)
            set_insert(heap, &within, values[i]);
    }
    return within.count && lattice_combine(relation, NO_VALUE, &within) == value;
}

static void strike_value(Doubt *doubt) {
    Heap *heap = doubt->ledger->region->scratch;
    Value value = *set_values(&doubt->elements, &doubt->ledger->region->upkeep->buffer);
    Set offers = support_offers(doubt->ledger, doubt->row, doubt->time, value);
    if (is_join_of(doubt->ledger, value, &offers))
        set_release(heap, &doubt->elements);
    set_release(heap, &offers);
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

/* The past values that are left have support, and so their offers are among these. */
static void restore_value(const Note *note) {
    Region *region = note->ledger->region;
    Set offers = support_offers(note->ledger, note->row, END_OF_TIME, NO_VALUE);
    const Value *values = set_values(&offers, &region->upkeep->buffer);
    for (uint32_t i = 0; i < offers.count; i++)
        lattice_offer(note->ledger->relation, note->row, values[i]);
    set_release(region->scratch, &offers);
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
            restore_value(note);
        else if (note->hoped.count)
            restore_elements(note);
    }
    if (!may_go_on(region))
        return false;
    notes_close(region);

    return net_run(region->upkeep->net, region->stratum->component->index + 1);
}
