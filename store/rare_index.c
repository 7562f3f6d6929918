#include "store/rare_index.h"

enum {
    MOST_ROWS = 32
};

RareIndex *rare_index_create(Heap *parent) {
    Heap *heap = heap_create_child(parent);
    RareIndex *index = NEW(heap, RareIndex);
    *index = (RareIndex){heap, index_create(heap, NULL, 0, true), .rare.heap = heap,
                         .listed.heap = heap};
    return index;
}

void rare_index_add(RareIndex *index, uint32_t row, const Set *elements) {
    Set rare = set_difference(elements, &index->common, &index->rare);
    const Value *values = set_values(&rare, &index->listed);
    for (uint32_t i = 0; i < rare.count; i++) {
        index->rows->key[0] = values[i];
        if (index_find(index->rows, &values[i]).count < MOST_ROWS)
            index_add(index->heap, index->rows, row);
        else
            set_insert(index->heap, &index->common, values[i]);
    }
}
