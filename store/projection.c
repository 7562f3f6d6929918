#include "store/projection.h"

#include <string.h>

enum {
    POLL_INTERVAL = 1 << 12
};

typedef struct Projection {
    struct Projection *next;
    const uint32_t *positions;
    bool keeps_elements;
    Table table;
} Projection;

static void add_row(Projection *projection, const Value *whole_key, const Set *elements) {
    Table *table = &projection->table;
    Value key[OODDL_MAX_ARITY];
    key[0] = UNIT;
    for (uint32_t i = 0; i < table->keys.width; i++)
        key[i] = whole_key[projection->positions[i]];
    uint32_t row = table_add_row(table, key);
    Set *set = &table->sets.items[row];
    table->tuple_count -= set->count;
    if (projection->keeps_elements)
        set_add_all(table->heap, set, elements, &table->buffer);
    else
        *set = set_of_one(UNIT);
    table->tuple_count += set->count;
}

Table *table_project(Table *table, const uint32_t *positions, uint32_t count, bool keeps_elements) {
    size_t size = count * sizeof(uint32_t);
    for (Projection *known = table->projections; known; known = known->next)
        if (known->table.keys.width == count && known->keeps_elements == keeps_elements &&
            memcmp(known->positions, positions, size) == 0)
            return &known->table;
    Heap *heap = table->heap;
    Projection *projection = NEW(heap, Projection);
    *projection = (Projection){table->projections, heap_copy(heap, positions, size), keeps_elements,
                               table_create(heap, count)};
    projection->table.of_facts = true;
    for (uint32_t row = 0; row < table->sets.count; row++) {
        if (table->sets.items[row].count)
            add_row(projection, key_map_key(&table->keys, row), &table->sets.items[row]);
        if (row % POLL_INTERVAL == 0)
            context_poll(heap->context);
    }
    table->projections = projection;
    return &projection->table;
}
