/* Tuples that are taken out of a relation while they are pending, to be put in order. */
#ifndef OODDL_TABLING_ROUNDS_BATCH_H
#define OODDL_TABLING_ROUNDS_BATCH_H

#include "datalog/retention.h"
#include "net/net.h"

typedef VECTOR(uint32_t) PendingRows;

/* Null for calls and partial results. */
static inline const Role *relation_role(const Relation *relation) {
    const Procedure *procedure = relation->procedure;
    return relation == procedure->answers ? procedure->equation->role : NULL;
}

/* The answers of a predicate that has a role, while its stratum is being solved. */
static inline Relation *role_table(const Net *net, const Predicate *predicate) {
    return net->role_tables.items[predicate->index];
}

typedef struct {
    Net *net;
    Heap *heap;
    uint32_t arity;
    size_t count;
    VECTOR(Value) cells;
} Batch;

/* Gives `take` each pending tuple of these rows, and empties the list. They are all the rows that
 * are pending, and the relation knows nothing. */
void drain(Relation *relation, PendingRows *rows, void (*take)(void *data, const Value *tuple),
           void *data);

/* Empties it, for tuples of this arity. */
void batch_reset(Batch *batch, uint32_t arity);
/* `batch` is a Batch. */
void batch_add(void *batch, const Value *tuple);

static inline Value *batch_tuple(const Batch *batch, size_t index) {
    return batch->cells.items + index * batch->arity;
}

/* Column by column, as evaluator_compare has it. */
int batch_compare(const Batch *batch, const Value *left, const Value *right);
void batch_sort(Batch *batch);

#endif
