#include "maintain/drop.h"

#include "tabling/tables/relation.h"

static void unlist(Entry *entry) {
    size_t kept = 0;
    for (size_t i = 0; i < entry->procedures.count; i++)
        if (!entry->procedures.items[i]->stratum->doomed)
            entry->procedures.items[kept++] = entry->procedures.items[i];
    entry->procedures.count = kept;
    entry->prefer_general = false;
}

typedef VECTOR(Stratum *) Strata;

static void take_stratum(Net *net, Stratum *stratum, Strata *taken) {
    Stratum **place = &net->strata.items[stratum->component->index];
    if (!*place)
        return;
    VECTOR_PUSH(net->heap, *taken, stratum);
    *place = NULL;
    *catalog_standing(net->catalog, stratum->component) = (Standing){0};
}

static void drop_procedures(Net *net, uint32_t kept, Strata *taken) {
    for (size_t i = kept; i < net->procedures.count; i++) {
        Procedure *procedure = net->procedures.items[i];
        if (procedure->stratum->doomed) {
            unlist(catalog_entry(net->catalog, procedure->entry->origin));
            take_stratum(net, procedure->stratum, taken);
        } else {
            procedure->number = kept;
            net->procedures.items[kept++] = procedure;
        }
    }
    net->procedures.count = kept;
}

static void drop_relations(Net *net, uint32_t kept) {
    for (size_t i = kept; i < net->relations.count; i++) {
        Relation *relation = net->relations.items[i];
        if (!relation->stratum->doomed) {
            relation->number = kept;
            net->relations.items[kept++] = relation;
        } else if (relation->stratum->active) {
            for (uint32_t row = 0; row < relation->pending.count; row++)
                relation_take_pending(relation, row);
        }
    }
    net->relations.count = kept;
}

static void drop_joins(Net *net, size_t kept) {
    for (size_t i = kept; i < net->joins.count; i++)
        if (!join_stratum(net->joins.items[i])->doomed)
            net->joins.items[kept++] = net->joins.items[i];
    net->joins.count = kept;
}

static void drop_strata(Net *net, Strata strata) {
    size_t kept = 0;
    for (size_t i = 0; i < net->active.count; i++)
        if (!net->active.items[i]->doomed)
            net->active.items[kept++] = net->active.items[i];
    net->active.count = kept;
    for (size_t i = 0; i < strata.count; i++) {
        net->seconds -= strata.items[i]->seconds;
        heap_destroy(strata.items[i]->heap);
    }
}

void net_drop_doomed(Net *net, Extent kept) {
    Strata taken = {0};
    drop_procedures(net, (uint32_t)kept.procedures, &taken);
    drop_relations(net, (uint32_t)kept.relations);
    drop_joins(net, kept.joins);
    drop_strata(net, taken);
    VECTOR_RELEASE(net->heap, taken);
}
