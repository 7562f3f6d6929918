#include "tabling/rounds/batch.h"

#include <string.h>

#include "tabling/tables/relation.h"

enum {
    WORTH_CLEARING = TUNED(1 << 10, 2) /* empty rows */
};

void drain(Relation *relation, PendingRows *rows, void (*take)(void *data, const Value *tuple),
           void *data) {
    Table *table = &relation->table;
    Value tuple[OODDL_MAX_ARITY];
    for (size_t i = 0; i < rows->count; i++) {
        Set elements = relation_take_pending(relation, rows->items[i]);
        const Value *values = set_values(&elements, &table->buffer);
        relation_unpack(relation, rows->items[i], tuple);
        net_spend(relation->net, elements.count);
        for (uint32_t j = 0; j < elements.count; j++) {
            if (relation->set_column != NO_COLUMN)
                tuple[relation->set_column] = values[j];
            take(data, tuple);
        }
        set_release(table->heap, &elements);
    }
    rows->count = 0;
    if (table->keys.count >= WORTH_CLEARING) {
        table_clear(table);
        relation->pending.count = 0;
    }
}

void batch_reset(Batch *batch, uint32_t arity) {
    batch->arity = arity;
    batch->count = 0;
}

void batch_add(void *batch, const Value *tuple) {
    Batch *target = batch;
    VECTOR_RESERVE(target->heap, target->cells, (target->count + 1) * target->arity + 1);
    memcpy(batch_tuple(target, target->count++), tuple, target->arity * sizeof(Value));
}

int batch_compare(const Batch *batch, const Value *left, const Value *right) {
    for (uint32_t i = 0; i < batch->arity; i++) {
        if (left[i] == right[i])
            continue;
        if (value_is_small(left[i] | right[i]))
            return left[i] < right[i] ? -1 : 1;
        return evaluator_compare(batch->net->evaluator, left[i], right[i]);
    }
    return 0;
}

/* The end of the ascending run that starts here. */
static size_t run_end(const Batch *batch, size_t start) {
    size_t end = start + (start < batch->count);
    while (end < batch->count &&
           batch_compare(batch, batch_tuple(batch, end - 1), batch_tuple(batch, end)) <= 0)
        end++;
    return end;
}

static void merge_runs(const Batch *batch, size_t start, size_t middle, size_t end, Value *merged) {
    net_spend(batch->net, end - start);
    for (size_t left = start, right = middle; start < end; start++) {
        bool from_left =
            right == end || (left < middle && batch_compare(batch, batch_tuple(batch, left),
                                                            batch_tuple(batch, right)) <= 0);
        memcpy(merged + start * batch->arity, batch_tuple(batch, from_left ? left++ : right++),
               batch->arity * sizeof(Value));
    }
}

/* Tuples often come nearly in order, so it merges the runs that are there. */
void batch_sort(Batch *batch) {
    if (run_end(batch, 0) == batch->count)
        return;
    size_t size = batch->cells.capacity * sizeof(Value);
    Value *spare = heap_allocate_raw(batch->heap, size);
    for (size_t merges = SIZE_MAX; merges > 1;) {
        merges = 0;
        for (size_t start = 0, end = 0; start < batch->count; start = end, merges++) {
            size_t middle = run_end(batch, start);
            end = run_end(batch, middle);
            merge_runs(batch, start, middle, end, spare);
        }
        Value *merged = spare;
        spare = batch->cells.items;
        batch->cells.items = merged;
    }
    heap_release(batch->heap, spare, size);
}
