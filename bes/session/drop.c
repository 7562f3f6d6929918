#include "bes/session/drop.h"

#include "net/account.h"
#include "tabling/tables/relation.h"

typedef VECTOR(Block *) Blocks;

static void forget_equation(Solver *solver, Disjunction *equation, Blocks *taken) {
    translator_forget(solver->translator, equation);
    catalog_entry(solver->catalog, equation->public.predicate)->prefer_general = false;
    Block *block = block_of(&equation->public);
    Block **place = &solver->translator->blocks.items[block->public.index];
    if (!*place)
        return;
    *place = NULL;
    VECTOR_PUSH(solver->net->heap, *taken, block);
    *catalog_standing(solver->catalog, block->component) = (Standing){0};
    *account_demand_cost(solver->net, block->component) = 0;
}

static void drop_relations(Net *net, size_t kept) {
    for (size_t i = kept; i < net->relations.count; i++) {
        Relation *relation = net->relations.items[i];
        bool has_pending = relation->stratum->doomed && relation->stratum->active;
        for (uint32_t row = 0; has_pending && row < relation->pending.count; row++)
            relation_take_pending(relation, row);
    }
    VECTOR_FILTER(net->relations, kept, relation, !relation->stratum->doomed);
    for (size_t i = kept; i < net->relations.count; i++)
        net->relations.items[i]->number = (uint32_t)i;
}

void solver_drop_doomed(Solver *solver, Extent kept) {
    Net *net = solver->net;
    Blocks taken = {0};
    for (size_t i = kept.procedures; i < net->procedures.count; i++)
        if (net->procedures.items[i]->stratum->doomed)
            forget_equation(solver, net->procedures.items[i]->equation, &taken);
    drop_relations(net, kept.relations);
    VECTOR_FILTER(net->procedures, kept.procedures, procedure, !procedure->stratum->doomed);
    VECTOR_FILTER(net->joins, kept.joins, join, !join_stratum(join)->doomed);
    VECTOR_FILTER(net->active, 0, stratum, !stratum->doomed);
    for (size_t i = 0; i < taken.count && !solver->shelf->keeps_equations; i++)
        heap_destroy(taken.items[i]->heap);
    VECTOR_RELEASE(net->heap, taken);
}
