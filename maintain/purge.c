#include "maintain/purge.h"

#include <string.h>

#include "maintain/history.h"
#include "tabling/tables/relation.h"

enum {
    MOST_TOGETHER = 8, /* more values than this are best handled a row at a time */
    ROWS_PER_WORK = 8, /* scanned */
    LEAST_WORK = TUNED(256, 1),
    AHEAD = 16
};

static bool has_elements(const Ledger *ledger) {
    const Relation *relation = ledger->relation;
    return ledger->timed && !relation->lattice && relation->set_column != NO_COLUMN;
}

static uint64_t count_rows(const Region *region) {
    uint64_t count = 0;
    for (size_t i = 0; i < region->ledgers.count; i++)
        if (has_elements(region->ledgers.items[i]))
            count += region->ledgers.items[i]->held->table.sets.count;
    return count;
}

static void find_in(const Ledger *ledger, Value value, Charge *charge) {
    const Table *table = &ledger->relation->table;
    const Set *sets = table->sets.items;
    for (uint32_t row = 0, count = (uint32_t)table->sets.count; row < count; row++) {
        if (row + AHEAD < count && sets[row + AHEAD].form != SET_PAIR)
            __builtin_prefetch(sets[row + AHEAD].items);
        if (set_contains(&sets[row], value))
            VECTOR_PUSH(ledger->region->scratch, charge->rows, (Event){ledger->relation, row});
    }
}

static void find(const Region *region, Value value, Charge *charge) {
    for (size_t i = 0; i < region->ledgers.count; i++)
        if (has_elements(region->ledgers.items[i]))
            find_in(region->ledgers.items[i], value, charge);
    net_spend(region->upkeep->net, region->row_count / ROWS_PER_WORK);
}

static void purge(Region *region, Value value, const Charge *charge) {
    set_insert(region->scratch, &region->purged, value);
    net_spend(region->upkeep->net, 2 * charge->rows.count);
    for (size_t i = 0; i < charge->rows.count; i++) {
        Event event = charge->rows.items[i];
        if (set_contains(relation_known(event.relation, event.row), value))
            history_purge(ledger_of(event.relation), event.row, value);
    }
}

/* The limit rises from the least, to the cost of finding the rows, to that of visiting them. */
static void add_charge(Region *region, Value value, uint64_t work) {
    uint32_t number = key_map_add(region->scratch, &region->charged, &value);
    if (number == region->charges.count)
        VECTOR_PUSH(region->scratch, region->charges, (Charge){.limit = LEAST_WORK});
    Charge *charge = &region->charges.items[number];
    charge->work += work;
    if (charge->work >= charge->limit && charge->rows.count == 0) {
        if (!region->row_count)
            region->row_count = count_rows(region);
        charge->limit = region->row_count / ROWS_PER_WORK;
    }
    if (charge->work >= charge->limit && charge->rows.count == 0) {
        find(region, value, charge);
        charge->limit = charge->rows.count;
    }
    if (charge->work >= charge->limit)
        purge(region, value, charge);
}

void purge_consider(const Doubt *retracted, uint64_t work) {
    uint32_t count = retracted->elements.count;
    if (!has_elements(retracted->ledger) || count > MOST_TOGETHER)
        return;
    Region *region = retracted->ledger->region;
    Value values[MOST_TOGETHER];
    memcpy(values, set_values(&retracted->elements, &region->upkeep->buffer),
           count * sizeof(Value));
    for (uint32_t i = 0; i < count; i++)
        add_charge(region, values[i], work);
}
