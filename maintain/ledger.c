#include "maintain/ledger.h"

#include "plan/drop.h"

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
        *stratum->region =
            (Region){.upkeep = upkeep_of(net),
                     .charged.width = 1,
                     .stratum = stratum,
                     .repairable = net->witness && is_repairable(stratum->component)};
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
                       .region = region,
                       .timed = region->repairable && stratum->component->recursive &&
                                relation != relation->procedure->calls};
    if (ledger->timed && relation->lattice)
        ledger->held = create_past_values(relation);
    VECTOR_PUSH(stratum->heap, region->ledgers, ledger);
    return ledger;
}

Readers *upkeep_fact_readers(Upkeep *upkeep, const Predicate *predicate) {
    Heap *heap = upkeep->net->heap;
    while (upkeep->fact_readers.count <= predicate->index)
        VECTOR_PUSH(heap, upkeep->fact_readers, NULL);
    Readers **readers = &upkeep->fact_readers.items[predicate->index];
    if (!*readers)
        *readers = NEW(heap, Readers);
    return *readers;
}

static void add_reader(Reader model, Heap *list_heap) {
    Heap *heap = model.region->stratum->heap;
    Reader *reader = heap_copy(heap, &model, sizeof model);
    VECTOR_PUSH(heap, reader->region->readers, reader);
    VECTOR_PUSH(list_heap, *reader->list, reader);
}

static bool passes(const Join *join, const Conjunct *conjunct) {
    const Relation *from = conjunct->relation;
    const Relation *to = join->head;
    return conjunct->triggers && from != from->procedure->calls && !from->lattice && !to->lattice &&
           from->set_column != NO_COLUMN && to->set_column != NO_COLUMN &&
           same_argument(conjunct->literal->arguments[from->set_column],
                         join->head_arguments[to->set_column]);
}

static void survey_conjunct(Region *region, const Join *join, const Conjunct *conjunct) {
    Net *net = region->upkeep->net;
    Relation *relation = conjunct->relation;
    uint32_t arity = conjunct->literal->argument_count;
    Reader reader = {region,
                     NULL,
                     join,
                     conjunct,
                     passes(join, conjunct),
                     .changed.arity = arity,
                     .groups.width = arity};
    if (conjunct->facts) {
        const Entry *entry = catalog_entry(net->catalog, conjunct->literal->predicate);
        reader.list = upkeep_fact_readers(region->upkeep, entry->origin);
        add_reader(reader, net->heap);
    } else if (relation && relation != relation->procedure->calls) {
        Ledger *ledger = ledger_of(relation);
        ledger->is_consumed |= ledger->region == region && !reader.passes;
        reader.list = ledger->region == region ? &ledger->inner : &ledger->outer;
        add_reader(reader, relation->stratum->heap);
    }
}

static void survey_join(const Join *join) {
    Relation *head = join->head;
    if (head == head->procedure->calls)
        return;
    Ledger *ledger = ledger_of(head);
    Writer writer = {.join = join};
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        survey_conjunct(ledger->region, join, &join->conjuncts[i]);
        writer.passes |= passes(join, &join->conjuncts[i]);
    }
    ledger->has_source |= !writer.passes;
    VECTOR_PUSH(head->stratum->heap, ledger->writers, writer);
}

static void survey_procedure(const Procedure *procedure) {
    procedure->answers->direct = false;
    if (!procedure->join)
        return;
    Relation *joined = procedure->join->answers;
    add_reader((Reader){ledger_of(procedure->answers)->region, .list = &ledger_of(joined)->outer},
               joined->stratum->heap);
}

void upkeep_survey(Upkeep *upkeep) {
    const Net *net = upkeep->net;
    while (upkeep->surveyed_joins < net->joins.count)
        survey_join(net->joins.items[upkeep->surveyed_joins++]);
    while (upkeep->surveyed_procedures < net->procedures.count)
        survey_procedure(net->procedures.items[upkeep->surveyed_procedures++]);
}

static void mark_doomed(Region *region) {
    if (!region->stratum->doomed)
        VECTOR_PUSH(region->upkeep->net->heap, region->upkeep->doomed, region);
    region->stratum->doomed = true;
}

void region_doom(Region *region) {
    const Upkeep *upkeep = region->upkeep;
    size_t next = upkeep->doomed.count;
    for (mark_doomed(region); next < upkeep->doomed.count; next++) {
        const Region *doomed = upkeep->doomed.items[next];
        for (size_t i = 0; i < doomed->ledgers.count; i++) {
            const Readers *readers = &doomed->ledgers.items[i]->outer;
            for (size_t j = 0; j < readers->count; j++)
                mark_doomed(readers->items[j]->region);
        }
    }
}

/* The first doomed reader of a list takes all the others out with it. */
static void unlist_doomed(Readers *list) {
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        Reader *reader = list->items[i];
        if (reader->region->stratum->doomed)
            reader->list = NULL;
        else
            list->items[kept++] = reader;
    }
    list->count = kept;
}

static void forget_doomed(Upkeep *upkeep) {
    size_t kept = 0;
    for (size_t i = 0; i < upkeep->waiting.count; i++)
        if (!upkeep->waiting.items[i]->stratum->doomed)
            upkeep->waiting.items[kept++] = upkeep->waiting.items[i];
    upkeep->waiting.count = kept;
    kept = 0;
    for (size_t i = 0; i < upkeep->watches.count; i++)
        if (!upkeep->watches.items[i]->ledger->region->stratum->doomed)
            upkeep->watches.items[kept++] = upkeep->watches.items[i];
    upkeep->watches.count = kept;
}

void upkeep_drop_doomed(Upkeep *upkeep) {
    if (upkeep->doomed.count == 0)
        return;
    while (upkeep->doomed.count) {
        const Readers *readers = &upkeep->doomed.items[--upkeep->doomed.count]->readers;
        for (size_t i = 0; i < readers->count; i++)
            if (readers->items[i]->list)
                unlist_doomed(readers->items[i]->list);
    }
    forget_doomed(upkeep);
    net_drop_doomed(upkeep->net);
    upkeep->surveyed_joins = upkeep->net->joins.count;
    upkeep->surveyed_procedures = upkeep->net->procedures.count;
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
