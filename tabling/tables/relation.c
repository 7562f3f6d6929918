#include "tabling/tables/relation.h"

#include "net/strata.h"

enum {
    /* So few elements are best added one by one. */
    FEW_ELEMENTS = 2,
    FEW_FOR_BITMAP = 8
};

void relation_extend(Relation *relation) {
    Heap *heap = relation->table.heap;
    bool marked = relation->three_valued ||
                  (relation->stratum->block->tracked && relation == relation->procedure->calls);
    while (relation->pending.count < relation->table.sets.count) {
        VECTOR_PUSH(heap, relation->pending, 0);
        if (marked)
            VECTOR_PUSH(heap, relation->marks, 0);
    }
}

void relation_enqueue(Relation *relation, uint32_t row) {
    assert(!relation->pending.items[row]);
    Net *net = relation->net;
    uint32_t place = net->free_pending;
    if (place) {
        net->free_pending = net->pending.items[place].pair[0];
    } else {
        Context *context = net->heap->context;
        if (net->pending.count > context->most_rows)
            fail_too_many(context, context->most_rows, "rows that wait to be joined");
        place = (uint32_t)net->pending.count;
        VECTOR_PUSH(net->heap, net->pending, (Set){0});
    }
    relation->pending.items[row] = place;
    Stratum *stratum = relation->stratum;
    stratum->agenda->add(stratum->agenda, (Event){relation, row});
    if (!stratum->active)
        net_activate(net, stratum);
}

Set relation_take_pending(Relation *relation, uint32_t row) {
    Net *net = relation->net;
    uint32_t place = relation->pending.items[row];
    Set taken = net->pending.items[place];
    if (place) {
        net->pending.items[place] = (Set){.pair = {net->free_pending}};
        net->free_pending = place;
        relation->pending.items[row] = 0;
    }
    return taken;
}

void relation_add_all(Relation *relation, uint32_t row, const Set *elements, SetBuffer *buffer) {
    const Set *known = relation_known(relation, row);
    uint32_t few = known->form == SET_BITMAP ? FEW_FOR_BITMAP : FEW_ELEMENTS;
    if (elements->count <= few && elements->form != SET_BITMAP) {
        const Value *values = set_values(elements, buffer);
        for (uint32_t i = 0; i < elements->count; i++)
            relation_add(relation, row, values[i]);
        return;
    }
    Set added = set_difference(elements, known, buffer);
    Table *table = &relation->table;
    if (added.count)
        set_add_all(table->heap, relation_schedule(relation, row), &added, &table->buffer);
}

void relation_write(Relation *relation, const Value *key, const Set *elements, SetBuffer *buffer) {
    if (!relation->direct) {
        relation_add_all(relation, relation_row(relation, key), elements, buffer);
        return;
    }
    Table *table = &relation->table;
    uint32_t row = table_add_row(table, key);
    Set *set = &table->sets.items[row];
    uint32_t before = set->count;
    if (elements->form == SET_PAIR && elements->count == 1)
        set_insert(table->heap, set, elements->pair[0]);
    else
        set_add_all(table->heap, set, elements, buffer);
    table->tuple_count += set->count - before;
}

void relation_release(Relation *relation) {
    uint64_t count = relation->table.tuple_count;
    table_clear(&relation->table);
    VECTOR_RELEASE(relation->table.heap, relation->pending);
    relation->table.tuple_count = count;
}

void relation_unpack(const Relation *relation, uint32_t row, Value *tuple) {
    const Value *key = key_map_key(&relation->table.keys, row);
    for (uint32_t column = 0; column < relation->arity; column++)
        if (column != relation->set_column)
            tuple[column] = *key++;
}

Value relation_split_tuple(const Relation *relation, const Value *tuple, Value *key) {
    key[0] = UNIT;
    for (uint32_t column = 0; column < relation->arity; column++)
        if (column != relation->set_column)
            key[relation_key_position(relation, column)] = tuple[column];
    return relation->set_column == NO_COLUMN ? UNIT : tuple[relation->set_column];
}

void relation_add_tuple(Relation *relation, const Value *tuple) {
    Value key[OODDL_MAX_ARITY];
    Value element = relation_split_tuple(relation, tuple, key);
    relation_add(relation, relation_row(relation, key), element);
}

void procedure_call(Procedure *procedure, const Value *arguments) {
    relation_add_tuple(procedure->calls, arguments ? arguments : &(Value){UNIT});
}
