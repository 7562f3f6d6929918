#include "bes/catalog/shelf.h"

Shelf *shelf_create(Heap *parent, ooddl_host *host) {
    Heap *heap = heap_create_child(parent);
    Shelf *shelf = NEW(heap, Shelf);
    *shelf = (Shelf){.heap = heap, .host = host};
    return shelf;
}

Shelved *shelf_item(Shelf *shelf, const Predicate *predicate) {
    while (shelf->predicates.count <= predicate->index)
        VECTOR_PUSH(shelf->heap, shelf->predicates, (Shelved){0});
    return &shelf->predicates.items[predicate->index];
}

Leaf *shelf_facts(Shelf *shelf, const Predicate *predicate) {
    if (!shelf_item(shelf, predicate)->given) {
        ooddl_rows rows = {0, NULL};
        if (predicate->has_facts)
            rows = shelf->host->facts(shelf->host, predicate);
        FactStore *facts =
            fact_store_create(shelf->heap, predicate->arity, rows, shelf->host->editable);
        shelf_item(shelf, predicate)->given = leaf_create(shelf->heap, predicate, facts);
        shelf_item(shelf, predicate)->given_count = rows.count;
        shelf->fact_count += rows.count;
    }
    return shelf_item(shelf, predicate)->given;
}

Heap *shelf_results(Shelf *shelf) {
    if (!shelf->results)
        shelf->results = heap_create_child(shelf->heap);
    return shelf->results;
}

void shelf_forget(Shelf *shelf) {
    if (shelf->results)
        VECTOR_RELEASE(shelf->results, shelf->past_joins);
    heap_destroy(shelf->results);
    shelf->results = NULL;
    for (size_t i = 0; i < shelf->predicates.count; i++) {
        Shelved *item = &shelf->predicates.items[i];
        *item = (Shelved){.given = item->given, .given_count = item->given_count};
    }
}
