#include "maintain/survey.h"

#include "bes/catalog/specialize.h"
#include "tabling/tables/relation.h"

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

        reader.list = upkeep_fact_readers(region->upkeep, conjunct->variable->predicate);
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
    Region *region = ledger_of(procedure->answers)->region;
    procedure->answers->direct = false;
    relation_extend(procedure->answers);
    const Specialization *nested = procedure->equation->specialization;
    for (size_t i = 0; nested && i < nested->facts.count; i++)
        add_reader(
            (Reader){region, .list = upkeep_fact_readers(region->upkeep, nested->facts.items[i])},
            region->upkeep->net->heap);
    const Equation *join = procedure->equation->public.join;
    if (!join)
        return;
    Relation *joined = as_disjunction(join)->procedure->answers;
    add_reader((Reader){region, .list = &ledger_of(joined)->outer}, joined->stratum->heap);
}

void upkeep_survey(Upkeep *upkeep) {
    const Net *net = upkeep->net;
    while (upkeep->surveyed_joins < net->joins.count)
        survey_join(net->joins.items[upkeep->surveyed_joins++]);
    while (upkeep->surveyed_procedures < net->procedures.count)
        survey_procedure(net->procedures.items[upkeep->surveyed_procedures++]);
}
