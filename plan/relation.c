#include "plan/relation.h"

#include <string.h>

#include "plan/lattice.h"
#include "plan/pipeline.h"

void relation_extend(Relation *relation) {
    Heap *heap = relation->table.heap;
    bool marked = relation->three_valued ||
                  (relation->stratum->tracked && relation == relation->procedure->calls);
    while (relation->pending.count < relation->table.sets.count) {
        VECTOR_PUSH(heap, relation->pending, (Set){0});
        if (marked)
            VECTOR_PUSH(heap, relation->marks, 0);
    }
}

void relation_unpack(const Relation *relation, uint32_t row, Value *tuple) {
    const Value *key = key_map_key(&relation->table.keys, row);
    for (uint32_t column = 0; column < relation->arity; column++)
        if (column != relation->set_column)
            tuple[column] = *key++;
}

void procedure_call(Procedure *procedure, const Value *arguments) {
    Relation *calls = procedure->calls;
    Value key[OODDL_MAX_ARITY] = {0};
    Value element = UNIT;
    for (uint32_t column = 0; arguments && column < calls->arity; column++) {
        if (column == calls->set_column)
            element = arguments[column];
        else
            key[relation_key_position(calls, column)] = arguments[column];
    }
    relation_add(calls, relation_row(calls, key), element);
}

void event_demand(Event event) {
    const Partial *partial = event.relation->partial;
    const Set *pending = &event.relation->pending.items[event.row];
    if (partial && partial->demand && pending->count)
        pipeline_run(partial->demand, event.row, pending);
}

static void run_triggers(Event event, const Set *added) {
    const Relation *relation = event.relation;
    for (size_t i = 0; i < relation->triggers.count; i++)
        pipeline_run(relation->triggers.items[i], event.row, added);
}

static void fire_lattice(Event event, Set *candidates) {
    Relation *relation = event.relation;
    Value joined = lattice_settle(relation, event.row, candidates);
    set_release(relation->table.heap, candidates);
    if (set_contains(relation_known(relation, event.row), joined))
        return;
    table_replace(&relation->table, event.row, joined);
    Set added = set_of_one(joined);
    run_triggers(event, &added);
}

void event_fire(Event event) {
    Relation *relation = event.relation;
    Set added = relation->pending.items[event.row];
    if (added.count == 0)
        return;
    relation->pending.items[event.row] = (Set){0};
    Net *net = relation->net;
    net->heap->context->growing = relation->procedure->entry->origin->label;
    net_spend(net, 1 + relation->triggers.count);
    if (relation->lattice) {
        fire_lattice(event, &added);
    } else {
        bool kept = table_absorb(&relation->table, event.row, &added);
        run_triggers(event, &added);
        if (!kept)
            set_release(relation->table.heap, &added);
    }
    if (++net->firings == net->next_review)
        net->review(net->reviewer);
}
