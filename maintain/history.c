#include "maintain/history.h"

#include "maintain/follow.h"
#include "maintain/watch.h"
#include "tabling/tables/relation.h"

enum {
    ROW_WEAR = 4 /* a row is never freed, and takes about this many times the room of a layer */
};

static void remove_known(Ledger *ledger, uint32_t row, const Set *elements) {
    Change change = {.elements = elements, .row = row};
    follow_before(&ledger->outer, &change);
    follow_during(&ledger->outer, &change);
    watches_note(ledger, row, elements, false);
    table_remove(&ledger->relation->table, row, elements);
    follow_after(&ledger->outer, &change);
}

/* Tells the stratum's own readers, and forgets when the elements came. */
static void withdraw(Ledger *ledger, const Change *change) {
    follow_before(&ledger->inner, change);
    if (!ledger->timed)
        return;
    Table *table = &ledger->held->table;
    Timeline *timeline = &ledger->timelines.items[change->row];
    if (change->elements->count == table->sets.items[change->row].count)
        timeline_release(table->heap, timeline);
    else
        timeline_remove(table->heap, timeline, change->elements);
}

void history_retract(const Doubt *unsupported) {
    Ledger *ledger = unsupported->ledger;
    Relation *relation = ledger->relation;
    uint32_t row = unsupported->row;
    const Set *elements = &unsupported->elements;
    Time time = ledger->timed ? unsupported->time : 0;
    withdraw(ledger, &(Change){.elements = elements, .row = row, .time = time});
    if (ledger->held != relation) {
        table_remove(&ledger->held->table, row, elements);
        if (!set_intersection(elements, relation_known(relation, row), &relation->net->buffer)
                 .count)
            return;
    }
    remove_known(ledger, row, elements);
    note_hope(ledger, row, elements);
}

void history_purge(Ledger *ledger, uint32_t row, Value element) {
    Set only = set_of_one(element);
    Time time = ledger->is_consumed ? timeline_time(&ledger->timelines.items[row], element) : 0;
    withdraw(ledger, &(Change){.purge = true, .elements = &only, .row = row, .time = time});
    note_gone(ledger, row, &only);
    remove_known(ledger, row, &only);
    if (ledger->has_source)
        note_hope(ledger, row, &only);
}

/* What a stratum gains outside its own repair answers new calls, and is no change to any reader. */
static bool is_change(const Ledger *ledger) {
    return ledger->region == ledger->region->upkeep->repairing;
}

static void before_gain(Relation *relation, uint32_t row, const Set *added) {
    Ledger *ledger = ledger_of(relation);
    if (!is_change(ledger) || ledger->outer.count + ledger->watch_count == 0)
        return;
    Set replaced = *relation_known(relation, row);
    if (relation->lattice && replaced.count)
        remove_known(ledger, row, &replaced);
    Change change = {.gain = true, .elements = added, .row = row};
    follow_before(&ledger->outer, &change);
    follow_during(&ledger->outer, &change);
    watches_note(ledger, row, added, true);
}

/* False if the row has had the value before, and kept it. */
static bool hold_value(Ledger *ledger, uint32_t row, const Set *value) {
    Table *past = &ledger->held->table;
    while (past->keys.count <= row)
        table_add_row(past, key_map_key(&ledger->relation->table.keys, past->keys.count));
    if (set_contains(&past->sets.items[row], value->pair[0]))
        return false;
    table_absorb(past, row, value);
    return true;
}

static void stamp(Ledger *ledger, uint32_t row, const Set *added) {
    Relation *relation = ledger->relation;
    Heap *heap = relation->table.heap;
    while (ledger->timelines.count <= row)
        VECTOR_PUSH(heap, ledger->timelines, (Timeline){0});
    if (ledger->held == relation || hold_value(ledger, row, added))
        timeline_add(heap, &ledger->timelines.items[row], added,
                     (Time)ledger->region->upkeep->clock, &relation->table.buffer);
}

static void after_gain(Relation *relation, uint32_t row, const Set *added) {
    Ledger *ledger = ledger_of(relation);
    if (ledger->timed)
        stamp(ledger, row, added);
    Region *region = ledger->region;
    *(region->upkeep->updating ? &region->wear : &region->size) +=
        row >= ledger->rows_seen ? ROW_WEAR : ledger->timed;
    if (is_change(ledger) && ledger->outer.count)
        follow_after(&ledger->outer, &(Change){.gain = true, .elements = added, .row = row});
    if (row >= ledger->rows_seen)
        ledger->rows_seen = row + 1;
}

static void tick(Observer *observer) {
    ((Upkeep *)observer)->clock++;
}

static void note_time(Observer *observer, Stratum *stratum, double seconds) {
    Upkeep *upkeep = (Upkeep *)observer;
    if (upkeep->updating)
        return;
    region_of(upkeep, stratum)->seconds += seconds;
    upkeep->seconds += seconds;
}

Observer *history_observe(Net *net) {
    Observer *observer = upkeep_create(net);
    *observer = (Observer){tick, before_gain, after_gain, note_time};
    return observer;
}
