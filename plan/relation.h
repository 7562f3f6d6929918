/* Adding tuples to the net's relations, and firing their rows. */
#ifndef OODDL_PLAN_RELATION_H
#define OODDL_PLAN_RELATION_H

#include "plan/net.h"

void relation_extend(Relation *relation);

static inline uint32_t relation_row(Relation *relation, const Value *key) {
    uint32_t row = table_add_row(&relation->table, key);
    if (row >= relation->pending.count)
        relation_extend(relation);
    return row;
}

static inline const Set *relation_known(const Relation *relation, uint32_t row) {
    return &relation->table.sets.items[row];
}

/* The row's pending set, for a caller that is about to add to it. */
static inline Set *relation_schedule(Relation *relation, uint32_t row) {
    Set *pending = &relation->pending.items[row];
    if (pending->count == 0) {
        Stratum *stratum = relation->stratum;
        stratum->agenda->add(stratum->agenda, (Event){relation, row});
        if (!stratum->active)
            net_activate(relation->net, stratum);
    }
    return pending;
}

static inline void relation_add(Relation *relation, uint32_t row, Value element) {
    if (!set_contains(relation_known(relation, row), element))
        set_insert(relation->table.heap, relation_schedule(relation, row), element);
}

/* Writes the row's key into its columns of `tuple`. */
void relation_unpack(const Relation *relation, uint32_t row, Value *tuple);

/* `arguments` has one value for each bound column. */
void procedure_call(Procedure *procedure, const Value *arguments);

/* Makes the calls of the row's pending tuples. If that pauses the net, the row must not fire yet.
 */
void event_demand(Event event);
/* Does nothing if nothing is pending. */
void event_fire(Event event);

#endif
