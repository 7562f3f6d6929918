#include "net/fire/dispatch.h"

#include "net/run/pipeline.h"

/* The triggers that have constants in the same columns, by those constants; the element's last. */
struct TriggerIndex {
    const Literal *like;
    bool by_element;
    KeyMap constants;
    Value *key; /* scratch */
    VECTOR(TriggerList) lists;
};

static const Literal *atom_of(const Pipeline *pipeline) {
    return pipeline->join->conjuncts[pipeline->trigger].literal;
}

static bool is_constant(const Literal *atom, uint32_t column) {
    return atom->arguments[column].kind == OODDL_CONSTANT;
}

static uint32_t count_constants(const Literal *atom) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < atom->argument_count; i++)
        count += is_constant(atom, i);
    return count;
}

static TriggerIndex *obtain_index(Relation *relation, const Literal *atom) {
    Dispatch *dispatch = relation->dispatch;
    for (size_t i = 0; i < dispatch->indexes.count; i++) {
        TriggerIndex *index = dispatch->indexes.items[i];
        uint32_t same = 0;
        while (same < relation->arity && is_constant(atom, same) == is_constant(index->like, same))
            same++;
        if (same == relation->arity)
            return index;
    }
    Heap *heap = relation->stratum->heap;
    TriggerIndex *index = NEW(heap, TriggerIndex);
    index->like = atom;
    index->by_element =
        relation->set_column != NO_COLUMN && is_constant(atom, relation->set_column);
    index->constants.width = count_constants(atom);
    index->key = NEW_ARRAY(heap, Value, index->constants.width);
    VECTOR_PUSH(heap, dispatch->indexes, index);
    return index;
}

static void index_trigger(Relation *relation, uint32_t place) {
    Heap *heap = relation->stratum->heap;
    const Literal *atom = atom_of(relation->triggers.items[place]);
    TriggerIndex *index = obtain_index(relation, atom);
    Value *key = index->key;
    for (uint32_t i = 0, count = 0; i < relation->arity; i++)
        if (is_constant(atom, i))
            key[i == relation->set_column ? index->constants.width - 1 : count++] =
                atom->arguments[i].value;
    uint32_t number = key_map_add(heap, &index->constants, key);
    if (number == index->lists.count)
        VECTOR_PUSH(heap, index->lists, (TriggerList){0});
    VECTOR_PUSH(heap, index->lists.items[number], place);
}

void dispatch_update(Relation *relation) {
    Heap *heap = relation->stratum->heap;
    if (!relation->dispatch)
        relation->dispatch = NEW(heap, Dispatch);
    Dispatch *dispatch = relation->dispatch;
    bool many = relation->triggers.count >= WORTH_DISPATCHING;
    for (; dispatch->sorted_count < relation->triggers.count; dispatch->sorted_count++) {
        uint32_t place = (uint32_t)dispatch->sorted_count;
        if (many && count_constants(atom_of(relation->triggers.items[place])))
            index_trigger(relation, place);
        else
            VECTOR_PUSH(heap, dispatch->always, place);
    }
}

static void select_by(Relation *relation, const TriggerIndex *index, const Value *key) {
    uint32_t number = key_map_find(&index->constants, key);
    for (size_t i = 0; number != NO_ROW && i < index->lists.items[number].count; i++)
        VECTOR_PUSH(relation->stratum->heap, relation->dispatch->selected,
                    index->lists.items[number].items[i]);
}

static void select_in(Relation *relation, const TriggerIndex *index, uint32_t row,
                      const Set *elements) {
    const Value *row_key = key_map_key(&relation->table.keys, row);
    Value *key = index->key;
    uint32_t count = 0;
    for (uint32_t i = 0; i < relation->arity; i++)
        if (i != relation->set_column && is_constant(index->like, i))
            key[count++] = row_key[relation_key_position(relation, i)];
    const Value *values = index->by_element ? set_values(elements, &relation->net->buffer) : NULL;
    for (uint32_t i = 0; i < (values ? elements->count : 1); i++) {
        if (values)
            key[count] = values[i];
        select_by(relation, index, key);
    }
}

const TriggerList *dispatch_select(Relation *relation, uint32_t row, const Set *elements) {
    Dispatch *dispatch = relation->dispatch;
    dispatch->selected.count = 0;
    for (size_t i = 0; i < dispatch->indexes.count; i++)
        select_in(relation, dispatch->indexes.items[i], row, elements);
    return &dispatch->selected;
}
