#include "maintain/purge.h"

#include <string.h>

#include "maintain/history.h"

enum {
    MOST_TOGETHER = 8, /* more values than this are best handled a row at a time */
    ROWS_PER_WORK = 8, /* scanned */
    LEAST_WORK = TUNED(256, 1)
};

typedef struct {
    Ledger *ledger;
    uint32_t row;
} Place;

typedef VECTOR(Place) Places;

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

static void find_in(Ledger *ledger, Value value, Places *places) {
    const Set *sets = ledger->held->table.sets.items;
    for (uint32_t row = 0, count = (uint32_t)ledger->held->table.sets.count; row < count; row++)
        if (set_contains(&sets[row], value))
            VECTOR_PUSH(ledger->region->scratch, *places, (Place){ledger, row});
}

static Places find(const Region *region, Value value) {
    Places places = {0};
    for (size_t i = 0; i < region->ledgers.count; i++)
        if (has_elements(region->ledgers.items[i]))
            find_in(region->ledgers.items[i], value, &places);
    net_spend(region->upkeep->net, region->row_count / ROWS_PER_WORK);
    return places;
}

static void purge(Region *region, Value value, Places places) {
    set_insert(region->scratch, &region->purged, value);
    net_spend(region->upkeep->net, 2 * places.count);
    for (size_t i = 0; i < places.count; i++) {
        Place place = places.items[i];
        history_purge(place.ledger, place.row, value);
    }
}

static void charge(Region *region, Value value, uint64_t work) {
    uint32_t number = key_map_add(region->scratch, &region->charged, &value);
    if (number == region->charges.count)
        VECTOR_PUSH(region->scratch, region->charges, (Charge){0, LEAST_WORK});
    Charge *charge = &region->charges.items[number];
    charge->work += work;
    if (charge->work < charge->limit)
        return;
    if (!region->row_count)
        region->row_count = count_rows(region);
    charge->limit = region->row_count / ROWS_PER_WORK;
    if (charge->work < charge->limit)
        return;
    Places places = find(region, value);
    charge->limit = places.count;
    if (charge->work >= charge->limit)
        purge(region, value, places);
    VECTOR_RELEASE(region->scratch, places);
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
        charge(region, values[i], work);
}
