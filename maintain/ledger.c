#include "maintain/ledger.h"

Upkeep *upkeep_of(Net *net) {
    if (!net->upkeep) {
        net->upkeep = NEW(net->heap, Upkeep);
        *net->upkeep = (Upkeep){
            .net = net, .scratch = timeline_scratch(net->heap), .buffer = {.heap = net->heap}};
    }
    return net->upkeep;
}

/* An ordered rule may only run left to right, and the others need whole calls to be complete. */
static bool is_repairable(const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (component->predicates[i]->ordered)
            return false;
    return !component->three_valued && !component->aggregate_cycle;
}

static Region *region_of(Net *net, Stratum *stratum) {
    if (!stratum->region) {
        stratum->region = NEW(stratum->heap, Region);
        *stratum->region = (Region){.upkeep = upkeep_of(net),
                                    .charged.width = 1,
                                    .stratum = stratum,
                                    .repairable = net->witness && !stratum->in_rounds &&
                                                  is_repairable(stratum->component)};
    }
    return stratum->region;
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
    Region *region = region_of(relation->net, stratum);
    Ledger *ledger = relation->ledger = NEW(stratum->heap, Ledger);
    *ledger = (Ledger){.relation = relation,
                       .held = relation,
                       .grounded_rows.width = 1,
                       .region = region,
                       .timed = region->repairable && stratum->component->recursive &&
                                relation != relation->procedure->calls};
    if (ledger->timed && relation->lattice)
        ledger->held = create_past_values(relation);
    VECTOR_PUSH(stratum->heap, region->ledgers, ledger);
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
