#include "maintain/ledger.h"

Observer *upkeep_create(Net *net) {
    Upkeep *upkeep = NEW(net->heap, Upkeep);
    *upkeep =
        (Upkeep){.net = net, .scratch = timeline_scratch(net->heap), .buffer = {.heap = net->heap}};
    return &upkeep->observer;
}

/* An ordered rule may only run left to right, and the others need whole calls to be complete. */
static bool is_repairable(const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (component->predicates[i]->ordered)
            return false;
    return !component->three_valued && !component->aggregate_cycle;
}

Region *region_of(Upkeep *upkeep, Stratum *stratum) {
    while (upkeep->regions.count <= stratum->index)
        VECTOR_PUSH(upkeep->net->heap, upkeep->regions, NULL);
    Region **region = &upkeep->regions.items[stratum->index];
    if (!*region) {
        *region = NEW(stratum->heap, Region);
        **region = (Region){
            .upkeep = upkeep,
            .charged.width = 1,
            .stratum = stratum,
            .repairable = net_is_watched_closely(upkeep->net) && !stratum->block->in_rounds &&
                          !stratum->block->is_nested && is_repairable(stratum->block->component)};
    }
    return *region;
}

static void enlist(Upkeep *upkeep, Ledger *ledger) {
    uint32_t number = ledger->held->number = ledger->relation->number;
    while (upkeep->ledgers.count <= number)
        VECTOR_PUSH(upkeep->net->heap, upkeep->ledgers, NULL);
    upkeep->ledgers.items[number] = ledger;
}

void upkeep_renumber(Upkeep *upkeep) {
    upkeep->ledgers.count = 0;
    for (size_t i = 0; i < upkeep->regions.count; i++) {
        const Region *region = upkeep->regions.items[i];
        for (size_t j = 0; region && j < region->ledgers.count; j++)
            enlist(upkeep, region->ledgers.items[j]);
    }
}

static Relation *create_past_values(const Relation *relation) {
    Heap *heap = relation->table.heap;
    Relation *past = heap_copy(heap, relation, sizeof *relation);
    past->lattice = NULL;
    past->measured = (Estimate){0};
    past->table = table_create(heap, relation->table.keys.width);
    return past;
}

Ledger *ledger_create(Relation *relation) {
    Stratum *stratum = relation->stratum;
    Region *region = region_of(upkeep_of(relation->net), stratum);
    Ledger *ledger = NEW(stratum->heap, Ledger);
    *ledger = (Ledger){.relation = relation,
                       .held = relation,
                       .grounded_rows.width = 1,
                       .region = region,
                       .timed = region->repairable && stratum->block->public.recursive &&
                                relation != relation->procedure->calls};
    if (ledger->timed && relation->lattice)
        ledger->held = create_past_values(relation);
    VECTOR_PUSH(stratum->heap, region->ledgers, ledger);
    enlist(region->upkeep, ledger);
    return ledger;
}

Conjunct held_conjunct(const Join *join, const Conjunct *conjunct) {
    Conjunct held = *conjunct;
    if (held.relation && held.relation->lattice && held.relation->stratum == join->head->stratum)
        held.relation = ledger_of(held.relation)->held;
    return held;
}

Pipeline *taking_pipeline(const Join *join, Conjunct *conjuncts, uint32_t count,
                          StepFunction *taker) {
    Heap *heap = join->head->stratum->heap;
    Join *copy = heap_copy(heap, join, sizeof *join);
    copy->conjuncts = conjuncts;
    copy->conjunct_count = count;
    Pipeline *pipeline = pipeline_create(heap, copy, 0);
    pipeline->taker = taker;
    return pipeline;
}
