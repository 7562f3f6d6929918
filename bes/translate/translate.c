#include "bes/translate/translate.h"

#include "bes/translate/adorn.h"
#include "bes/translate/fuse.h"
#include "bes/translate/invert.h"
#include "bes/translate/split.h"
#include "net/compile/layout.h"
#include "net/compile/pipeline.h"
#include "tabling/tables/relation.h"

enum {
    MOST_DRAFTS = 4
};

typedef struct {
    const ooddl_goal *goal;
    const Component *const *whole;
    size_t count;
} Request;

static void expand(Net *net, Procedure *procedure) {
    const Entry *entry = procedure->entry;
    for (size_t i = 0; i < entry->rules.count; i++)
        split_rule(net, procedure,
                   fuse_rule(net, procedure, invert_head(net, procedure, entry->rules.items[i])));
    const Lattice *lattice = entry->predicate->lattice;
    if (lattice && lattice->join) {
        static const bool operands[] = {true, true, false};
        CallSite site = {NULL, catalog_entry(net->catalog, lattice->join), operands, 1, false};
        procedure->join = procedure_for(net, &site);
    }
    context_poll(net->heap->context);
}

static Procedure *call_goal(Net *net, const ooddl_goal *goal) {
    bool bound[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < goal->predicate->arity; i++)
        bound[i] = goal->arguments[i] != NO_VALUE;
    CallSite site = {NULL, catalog_entry(net->catalog, goal->predicate), bound, 1, false};
    return procedure_for(net, &site);
}

static void call_whole(Net *net, const Component *component) {
    static const bool nothing[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        Entry *entry = fused_or_plain(catalog_entry(net->catalog, component->predicates[i]));
        if (!entry->has_inputs && !entry->facts)
            procedure_for(net, &(CallSite){NULL, entry, nothing, 1, false});
    }
}

static Procedure *draft(Net *net, const Request *request) {
    size_t next = net->procedures.count;
    for (size_t i = 0; i < request->count; i++)
        call_whole(net, request->whole[i]);
    Procedure *procedure = request->goal ? call_goal(net, request->goal) : NULL;
    for (const Stratum *called = NULL; next < net->procedures.count; next++) {
        const Stratum *stratum = net->procedures.items[next]->stratum;
        if (stratum->in_rounds && stratum != called)
            call_whole(net, (called = stratum)->component);
        expand(net, net->procedures.items[next]);
    }
    return procedure;
}

/* Finds predicates that the draft computes both whole and in part. Whether there were any. */
static bool subsume(Net *net, size_t first) {
    bool found = false;
    for (size_t i = first; i < net->procedures.count; i++) {
        const Procedure *procedure = net->procedures.items[i];
        Entry *entry = catalog_entry(net->catalog, procedure->entry->origin);
        if (!procedure->eager && !entry->prefer_general && general_procedure(entry) &&
            !entry->predicate->component->aggregate_cycle)
            found = entry->prefer_general = true;
    }
    return found;
}

static void unlist(Entry *entry, size_t first) {
    while (entry->procedures.count &&
           entry->procedures.items[entry->procedures.count - 1]->number >= first)
        entry->procedures.count--;
}

void forget_procedures(Net *net, size_t first) {
    for (size_t i = first; i < net->procedures.count; i++) {
        Entry *entry = net->procedures.items[i]->entry;
        net->procedures.items[i]->stratum->planned_rules = 0;
        unlist(entry, first);
        unlist(catalog_entry(net->catalog, entry->origin), first);
    }
    net->procedures.count = first;
}

void install_join(const Join *join) {
    Heap *heap = join_stratum(join)->heap;
    for (uint32_t i = 0; i < join->conjunct_count; i++)
        if (join->conjuncts[i].facts)
            fact_store_enter(join->conjuncts[i].facts);
    if (join->head == join->head->procedure->calls) {
        join->conjuncts[0].relation->partial->demand = pipeline_create(heap, join, 0);
        return;
    }
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        Relation *relation = join->conjuncts[i].relation;
        if (join->conjuncts[i].triggers) {
            VECTOR_PUSH(heap, relation->triggers, pipeline_create(heap, join, i));
            relation->direct = false;
        }
    }
}

static void install(Net *net, Extent old) {
    choose_layouts(net, old.relations, old.joins);
    for (size_t i = old.relations; i < net->relations.count; i++) {
        Relation *relation = net->relations.items[i];
        const Procedure *procedure = relation->procedure;
        relation->table = table_create(relation->stratum->heap, relation_key_width(relation));
        relation->direct = relation == procedure->answers && procedure->eager &&
                           !relation->lattice && !relation->three_valued &&
                           !relation->stratum->component->recursive &&
                           !relation->stratum->in_rounds;
    }
    for (size_t i = old.joins; i < net->joins.count; i++)
        install_join(net->joins.items[i]);
    for (size_t i = old.procedures; i < net->procedures.count; i++)
        if (net->procedures.items[i]->eager && !net->procedures.items[i]->asleep)
            procedure_call(net->procedures.items[i], NULL);
}

Procedure *plan_goal(Net *net, const ooddl_goal *goal, const Component *const *whole,
                     size_t count) {
    Request request = {goal, whole, count};
    Extent old = net_extent(net);
    Procedure *procedure = draft(net, &request);
    for (int drafts = 1; drafts < MOST_DRAFTS && subsume(net, old.procedures); drafts++) {
        forget_procedures(net, old.procedures);
        net->relations.count = old.relations;
        net->joins.count = old.joins;
        procedure = draft(net, &request);
    }
    if (net->procedures.count > old.procedures)
        install(net, old);
    return procedure;
}
