#include "tabling/tables/relation.h"

#include <string.h>

#include "bes/translate/sleep.h"
#include "net/compile/profile.h"
#include "net/fire/dispatch.h"
#include "net/fire/feedback.h"
#include "net/fire/uncut.h"
#include "tabling/tables/lattice.h"

enum {
    /* So few elements are best added one by one. */
    FEW_ELEMENTS = 2,
    FEW_FOR_BITMAP = 8
};

void relation_extend(Relation *relation) {
    Heap *heap = relation->table.heap;
    bool marked = relation->three_valued ||
                  (relation->stratum->tracked && relation == relation->procedure->calls);
    while (relation->pending.count < relation->table.sets.count) {
        VECTOR_PUSH(heap, relation->pending, 0);
        if (marked)
            VECTOR_PUSH(heap, relation->marks, 0);
    }
}

void relation_enqueue(Relation *relation, uint32_t row) {
    Net *net = relation->net;
    uint32_t place = net->free_pending;
    if (place) {
        net->free_pending = net->pending.items[place].pair[0];
    } else {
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

void relation_demand(Relation *relation, const uint32_t *rows, size_t count) {
    Pipeline *demand = relation->partial ? relation->partial->demand : NULL;
    if (!demand)
        return;
    if (relation->partial->callee->asleep)
        procedure_wake(relation->partial->callee);
    profile_start(demand);
    relation->net->batching = count >= WORTH_BATCHING;
    for (size_t i = 0; i < count; i++)
        if (relation->pending.items[rows[i]])
            pipeline_run(demand, rows[i], relation_pending(relation, rows[i]));
    pipeline_finish(demand);
    profile_stop(demand);
}

/* Leaves the joined value in place of the candidates. False if the row has it already. */
static bool settle(Relation *relation, Firing *firing) {
    Value joined = lattice_settle(relation, firing->row, &firing->added);
    set_release(relation->table.heap, &firing->added);
    firing->added = set_of_one(joined);
    return !set_contains(relation_known(relation, firing->row), joined);
}

static bool commit(Relation *relation, uint32_t row, Firing *firing) {
    *firing = (Firing){relation_take_pending(relation, row), row, false};
    if (firing->added.count == 0 || (relation->lattice && !settle(relation, firing)))
        return false;
    const Witness *witness = relation->net->witness;
    if (witness)
        witness->before(relation, row, &firing->added);
    if (relation->lattice)
        table_replace(&relation->table, row, firing->added.pair[0]);
    else
        firing->owned = !table_absorb(&relation->table, row, &firing->added);
    relation->stratum->repeated_firings += firing->owned;
    if (witness)
        witness->after(relation, row, &firing->added);
    return true;
}

/* False if the feedback abandoned the run. */
static inline bool run_firings(Net *net, Pipeline *pipeline, const Firing *firings, size_t count) {
    Feedback *feedback = pipeline->feedback;
    profile_start(pipeline);
    if (feedback)
        feedback_watch(net, pipeline);
    net->batching = count >= WORTH_BATCHING;
    net_spend(net, count);
    for (size_t i = 0; i < count; i++)
        pipeline_run(pipeline, firings[i].row, &firings[i].added);
    pipeline_finish(pipeline);
    net->watched = NULL;
    profile_stop(pipeline);
    return !feedback || !atomic_load_explicit(&feedback->abandons, memory_order_relaxed);
}

void relation_run_trigger(Relation *relation, size_t trigger, const Firing *firings, size_t count) {
    Pipeline **place = &relation->triggers.items[trigger];
    if (count == 0 || (*place)->join->retired)
        return;
    (*place)->firings += count;
    if (pipeline_is_outgrown(*place, relation))
        *place = pipeline_replan(*place);
    if (!(*place)->first && !pipeline_prepare(*place))
        return;
    if ((*place)->feedback)
        (*place)->feedback->run_start = (*place)->feedback->work;
    while (!run_firings(relation->net, *place, firings, count)) {
        *place = pipeline_revise(*place);
        if ((*place)->join->retired)
            return;
    }
}

static void run_listed(Relation *relation, const TriggerList *list, const Firing *firings,
                       size_t count) {
    for (size_t i = 0; i < list->count; i++)
        relation_run_trigger(relation, list->items[i], firings, count);
}

static void run_triggers(Relation *relation, const Firing *firings, size_t count) {
    const Dispatch *dispatch = dispatch_of(relation);
    net_spend(relation->net, count);
    run_listed(relation, &dispatch->always, firings, count);
    for (size_t i = 0; dispatch->indexes.count && i < count; i++)
        run_listed(relation, dispatch_select(relation, firings[i].row, &firings[i].added),
                   &firings[i], 1);
}

static void prefetch_rows(const Relation *relation, const uint32_t *rows, size_t count) {
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&relation->pending.items[rows[i]]);
        __builtin_prefetch(relation_known(relation, rows[i]));
        __builtin_prefetch(key_map_key(&relation->table.keys, rows[i]));
    }
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(relation_pending(relation, rows[i]));
}

void relation_fire(Relation *relation, const uint32_t *rows, size_t count) {
    Net *net = relation->net;
    net->heap->context->growing = relation->procedure->entry->origin->label;

    net->clock++;
    if (count >= WORTH_BATCHING)
        prefetch_rows(relation, rows, count);
    Firing firings[FIRING_BATCH];
    size_t fired = 0;
    for (size_t i = 0; i < count; i++)
        fired += commit(relation, rows[i], &firings[fired]);
    run_triggers(relation, firings, fired);
    for (size_t i = 0; i < fired; i++)
        if (firings[i].owned)
            set_release(relation->table.heap, &firings[i].added);
    if (net->retired.count)
        uncut_joins(net);
    if (relation->procedure->trips)
        net->tripped = relation->stratum->component;
    if (net->work >= net->next_review || net->tripped)
        net->review(net->reviewer);
}
