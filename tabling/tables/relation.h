/* Adding tuples to the net's relations. */
#ifndef OODDL_TABLING_TABLES_RELATION_H
#define OODDL_TABLING_TABLES_RELATION_H

#include "net/work.h"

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

/* Valid until a row of the net is next scheduled. */
static inline const Set *relation_pending(const Relation *relation, uint32_t row) {
    return &relation->net->pending.items[relation->pending.items[row]];
}

void relation_enqueue(Relation *relation, uint32_t row);

/* The row's pending set, for a caller that is about to add to it. */
static inline Set *relation_schedule(Relation *relation, uint32_t row) {
    if (!relation->pending.items[row])
        relation_enqueue(relation, row);
    return &relation->net->pending.items[relation->pending.items[row]];
}

static inline void relation_add(Relation *relation, uint32_t row, Value element) {
    if (!set_contains(relation_known(relation, row), element))
        set_insert(relation->table.heap, relation_schedule(relation, row), element);
}

void relation_add_all(Relation *relation, uint32_t row, const Set *elements, SetBuffer *buffer);
/* Adds to the row with this key: as pending, or as known if the relation is direct. */
void relation_write(Relation *relation, const Value *key, const Set *elements, SetBuffer *buffer);
/* The caller owns the result, and the row has nothing pending. */
Set relation_take_pending(Relation *relation, uint32_t row);

/* Frees its tuples, but keeps their count for the statistics. */
void relation_release(Relation *relation);

/* Writes the row's key into its columns of `tuple`. */
void relation_unpack(const Relation *relation, uint32_t row, Value *tuple);

/* Writes the tuple's key, and returns its element. */
Value relation_split_tuple(const Relation *relation, const Value *tuple, Value *key);
void relation_add_tuple(Relation *relation, const Value *tuple);

/* `arguments` has one value for each bound column. */
void procedure_call(Procedure *procedure, const Value *arguments);

#endif
