#include "tabling/rounds/choice.h"

#include <string.h>

#include "datalog/retention.h"
#include "tabling/tables/relation.h"

struct Choice {
    Relation *kept;
    const Retention *retention;
    KeyMap *taken; /* by domain */
    Batch *candidates;
    Value key[OODDL_MAX_ARITY];
};

static const Value *key_in(Choice *choice, size_t domain, const Value *tuple) {
    ColumnList columns = choice->retention->domains.items[domain];
    for (size_t i = 0; i < columns.count; i++)
        choice->key[i] = tuple[columns.items[i]];
    return choice->key;
}

static bool conflicts(Choice *choice, const Value *tuple) {
    for (size_t i = 0; i < choice->retention->domains.count; i++)
        if (key_map_find(&choice->taken[i], key_in(choice, i, tuple)) != NO_ROW)
            return true;
    return false;
}

static void offer(Choice *choice, const Value *tuple) {
    net_spend(choice->kept->net, 1);
    if (conflicts(choice, tuple))
        return;
    for (size_t i = 0; i < choice->retention->domains.count; i++)
        key_map_add(choice->kept->table.heap, &choice->taken[i], key_in(choice, i, tuple));
    relation_add_tuple(choice->kept, tuple);
}

Choice *choice_create(Relation *kept, Batch *scratch) {
    const Role *role = kept->procedure->equation->role;
    const Retention *retention = role->retention;
    Heap *heap = kept->table.heap;
    Choice *choice = NEW(heap, Choice);
    *choice = (Choice){kept, retention, NEW_ARRAY(heap, KeyMap, retention->domains.count),
                       .candidates = scratch};
    for (size_t i = 0; i < retention->domains.count; i++)
        choice->taken[i].width = (uint32_t)retention->domains.items[i].count;
    ooddl_host *host = kept->net->host;
    ooddl_rows facts = host->facts(host, role->given);
    for (size_t i = 0; i < facts.count; i++)
        offer(choice, facts.values + i * kept->arity);
    return choice;
}

static void note_candidate(void *data, const Value *tuple) {
    Choice *choice = data;
    if (!conflicts(choice, tuple))
        batch_add(choice->candidates, tuple);
}

/* With one domain nothing need be sorted: the candidates are the least tuple of each new key. */
static void note_least(void *data, const Value *tuple) {
    Choice *choice = data;
    Batch *candidates = choice->candidates;
    size_t first = choice->taken->count - candidates->count;
    uint32_t number =
        key_map_add(choice->kept->table.heap, choice->taken, key_in(choice, 0, tuple));
    if (number < first)
        return;
    if (number - first == candidates->count)
        batch_add(candidates, tuple);
    else if (batch_compare(candidates, tuple, batch_tuple(candidates, number - first)) < 0)
        memcpy(batch_tuple(candidates, number - first), tuple, candidates->arity * sizeof(Value));
}

void choice_consider(Choice *choice, Relation *offers, PendingRows *rows) {
    Batch *candidates = choice->candidates;
    batch_reset(candidates, offers->arity);
    if (choice->retention->domains.count == 1) {
        drain(offers, rows, note_least, choice);
        for (size_t i = 0; i < candidates->count; i++)
            relation_add_tuple(choice->kept, batch_tuple(candidates, i));
        return;
    }
    drain(offers, rows, note_candidate, choice);
    batch_sort(candidates);
    for (size_t i = 0; i < candidates->count; i++)
        offer(choice, batch_tuple(candidates, i));
}
