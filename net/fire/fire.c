#include "net/fire/fire.h"

#include "net/compile/arrange.h"
#include "net/fire/dispatch.h"
#include "net/fire/feedback.h"
#include "net/fire/share.h"
#include "net/fire/trigger.h"
#include "net/fire/uncut.h"
#include "tabling/tables/lattice.h"

Net *net_create(Heap *parent, ooddl_host *host, Evaluator *evaluator, const Control *control) {
    Heap *heap = heap_create_child(parent);
    Net *net = NEW(heap, Net);
    *net = (Net){.heap = heap,
                 .evaluator = evaluator,
                 .control = control,
                 .host = host,
                 .buffer = {.heap = heap},
                 .check_watched = feedback_poll,
                 .share = share_loop};
    VECTOR_PUSH(heap, net->pending, (Set){0});
    net->observer = host->editable ? control->observe(net) : NULL;
    return net;
}

static void wake(Net *net, Disjunction *sleeper) {
    Disjunctions woken = {0};
    disjunction_wake(net->heap, sleeper, &woken);
    for (size_t i = 0; i < woken.count; i++)
        procedure_call(woken.items[i]->procedure, NULL);
    VECTOR_RELEASE(net->heap, woken);
}

void relation_demand(Relation *relation, const uint32_t *rows, size_t count) {
    Pipeline *demand = relation->partial ? relation->partial->demand : NULL;
    if (!demand)
        return;
    if (relation->partial->callee->equation->asleep)
        wake(relation->net, relation->partial->callee->equation);
    profile_start(demand);
    relation->net->batching = count >= WORTH_BATCHING;
    for (size_t i = 0; i < count; i++)
        if (relation->pending.items[rows[i]] && pipeline_is_ready(demand))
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
    const Observer *observer = relation->net->observer;
    if (observer && observer->before)
        observer->before(relation, row, &firing->added);
    if (relation->lattice)
        table_replace(&relation->table, row, firing->added.pair[0]);
    else
        firing->owned = !table_absorb(&relation->table, row, &firing->added);
    relation->stratum->repeated_firings += firing->owned;
    if (observer && observer->after)
        observer->after(relation, row, &firing->added);
    return true;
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
    assert(count <= FIRING_BATCH);
    Net *net = relation->net;
    net->heap->context->growing = relation->procedure->equation->public.predicate->label;

    if (net->observer && net->observer->firing)
        net->observer->firing(net->observer);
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
    if (relation->procedure->equation->trips)
        net->tripped = relation->stratum->block->component;
    if (net->work >= net->next_review || net->tripped)
        net->review(net->reviewer);
}
