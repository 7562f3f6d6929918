#include "bes/session/discard.h"

#include "bes/translate/fuse.h"
#include "datalog/dependencies.h"
#include "tabling/tables/relation.h"

static void unshelve(Shelf *shelf, const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        shelf_item(shelf, component->predicates[i])->sealed = NULL;
}

static void discard(Catalog *catalog, const Predicate *predicate) {
    Entry *entry = catalog_entry(catalog, predicate);
    if (entry->expected || entry->waiting_readers || predicate->role ||
        !catalog_standing(catalog, predicate->component)->closed)
        return;
    const Disjunction *general = entry_general(fused_or_plain(entry));
    if (entry->own_heap) {
        unshelve(catalog->shelf, predicate->component);
        heap_destroy(entry->own_heap);
        entry->own_heap = NULL;
    } else if (general && !entry->facts) {
        relation_release(general->procedure->answers);
    } else {
        return;
    }
    catalog->discarded = true;
}

void discard_unread(Catalog *catalog, const Component *component) {
    catalog_standing(catalog, component)->closed = true;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        discard(catalog, component->predicates[i]);
        for (Dependency edge = {.from = component->predicates[i]}; dependency_next(&edge);) {
            if (edge.to->component != component) {
                catalog_entry(catalog, edge.to)->waiting_readers--;
                discard(catalog, edge.to);
            }
        }
    }
}
