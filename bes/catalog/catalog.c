#include "bes/catalog/catalog.h"

#include <stdlib.h>

#include "net/order/measure.h"

#define INVENTED_INDEX UINT32_MAX

typedef struct {
    Predicate predicate;
    Entry entry;
} Invention;

Catalog *catalog_create(Heap *parent, Shelf *shelf) {
    Heap *heap = heap_create_child(parent);
    Catalog *catalog = NEW(heap, Catalog);
    *catalog = (Catalog){.heap = heap, .shelf = shelf};
    return catalog;
}

Standing *catalog_standing(Catalog *catalog, const Component *component) {
    while (catalog->standings.count <= component->index)
        VECTOR_PUSH(catalog->heap, catalog->standings, (Standing){0});
    return &catalog->standings.items[component->index];
}

bool catalog_is_untried(Catalog *catalog, const Component *component) {
    return catalog_standing(catalog, component)->need == NEED_DEMAND &&
           !shelf_item(catalog->shelf, component->predicates[0])->refused;
}

Entry *catalog_entry(Catalog *catalog, const Predicate *predicate) {
    if (predicate->index == INVENTED_INDEX)
        return &((Invention *)predicate)->entry;
    while (catalog->entries.count <= predicate->index)
        VECTOR_PUSH(catalog->heap, catalog->entries, NULL);
    Entry **entry = &catalog->entries.items[predicate->index];
    if (!*entry) {
        *entry = NEW(catalog->heap, Entry);
        **entry = (Entry){.heap = catalog->heap,
                          .predicate = predicate,
                          .origin = predicate,
                          .has_inputs = predicate->implicit,
                          .inputs_only = predicate->ordered,
                          .estimate.domains = NEW_ARRAY(catalog->heap, double, predicate->arity)};
        for (uint32_t i = 0; i < predicate->arity; i++)
            (*entry)->has_inputs |= predicate->columns[i]->input;
    }
    return *entry;
}

Entry *catalog_invent(Heap *heap, const Entry *like, const uint32_t *columns, uint32_t arity,
                      const bool *inputs) {
    Invention *invention = NEW(heap, Invention);
    const Column **described = NEW_ARRAY(heap, const Column *, arity);
    invention->predicate = (Predicate){.index = INVENTED_INDEX,
                                       .name = like->predicate->name,
                                       .label = like->predicate->label,
                                       .position = like->predicate->position,
                                       .arity = arity,
                                       .columns = described,
                                       .ordered = inputs && like->predicate->ordered,
                                       .component = like->predicate->component};
    Entry *entry = &invention->entry;
    *entry = (Entry){.heap = heap,
                     .predicate = &invention->predicate,
                     .origin = like->origin,
                     .estimate = {like->estimate.size, NEW_ARRAY(heap, double, arity)},
                     .finite = like->finite};
    for (uint32_t i = 0; i < arity; i++) {
        Column *column = NEW(heap, Column);
        column->input = inputs && inputs[i];
        described[i] = column;
        entry->has_inputs |= column->input;
        entry->estimate.domains[i] = like->estimate.domains[columns[i]];
    }
    return entry;
}

Entry *catalog_invent_like(Heap *heap, const Entry *like) {
    uint32_t columns[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < like->predicate->arity; i++)
        columns[i] = i;
    return catalog_invent(heap, like, columns, like->predicate->arity, NULL);
}

/* head(X...) :- source(X...). */
static const Rule *copy_rule(Heap *heap, const Predicate *head, const Predicate *source) {
    Rule rule = rule_copying(heap, source);
    rule.predicate = head;
    return heap_copy(heap, &rule, sizeof rule);
}

static void hold_facts(Entry *entry, Leaf *leaf) {
    const FactStore *facts = leaf->tuples;
    entry->facts = leaf;
    entry->estimate.size = (double)facts->rows.count;
    for (uint32_t i = 0; i < facts->arity; i++)
        entry->estimate.domains[i] = facts->columns[i].distinct;
    entry->estimate.sample = sample_facts(entry->heap, facts);
    entry->finite = entry->solvable = true;
}

void catalog_settle(Entry *entry, Leaf *tuples) {
    hold_facts(entry, tuples);
    entry->rules.count = 0;
    VECTOR_PUSH(entry->heap, entry->rules,
                copy_rule(entry->heap, entry->predicate, entry->predicate));
}

Disjunction *entry_general(const Entry *entry) {
    for (size_t i = 0; i < entry->equations.count; i++)
        if (entry->equations.items[i]->eager && !entry->equations.items[i]->asleep)
            return entry->equations.items[i];
    return NULL;
}

static int compare_components(const void *left, const void *right) {
    uint32_t a = (*(const Component *const *)left)->index;
    uint32_t b = (*(const Component *const *)right)->index;
    return (a > b) - (a < b);
}

void components_sort(Components components) {
    if (components.count > 1)
        qsort(components.items, components.count, sizeof(const Component *), compare_components);
}

void catalog_copy_facts(Entry *entry, Leaf *facts) {
    Entry *holder = catalog_invent_like(entry->heap, entry);
    hold_facts(holder, facts);
    VECTOR_PUSH(entry->heap, entry->rules,
                copy_rule(entry->heap, entry->predicate, holder->predicate));
}
