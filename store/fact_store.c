#include "store/fact_store.h"

#include <string.h>

enum {
    POLL_INTERVAL = 1 << 16
};

#define AHEAD ((size_t)16) /* facts whose rows are fetched before they are needed */

struct FactView {
    FactView *next;
    FactLayout layout;
    Table table;
};

static Value cell(const FactStore *facts, size_t row, uint32_t column) {
    return facts->rows.values[row * facts->arity + column];
}

FactStore *fact_store_create(Heap *heap, uint32_t arity, ooddl_rows rows) {
    FactStore *facts = NEW(heap, FactStore);
    *facts = (FactStore){heap, arity, rows, NEW_ARRAY(heap, ColumnSummary, arity), NULL};
    for (uint32_t column = 0; column < arity; column++)
        facts->columns[column] =
            summarise_column(heap, rows.count ? rows.values + column : NULL, rows.count, arity);
    return facts;
}

static const Value *key_of(const FactStore *facts, const FactView *view, size_t fact, Value *key) {
    for (uint32_t i = 0; i < view->layout.key_width; i++)
        key[i] = cell(facts, fact, view->layout.columns[i]);
    return key;
}

/* Gives each fact its row of the view, and counts each row's facts in its set's handle. */
static void number_rows(const FactStore *facts, FactView *view, uint32_t *rows) {
    Table *table = &view->table;
    size_t count = facts->rows.count;
    Value key[OODDL_MAX_ARITY] = {0};
    if (table->keys.width == 1 && count) {
        const ColumnSummary *column = &facts->columns[view->layout.columns[0]];
        key_map_expect(facts->heap, &table->keys, column->least, column->greatest, count);
    }
    for (size_t fact = 0; fact < count; fact++) {
        if (fact + AHEAD < count)
            key_map_prefetch(&table->keys, key_of(facts, view, fact + AHEAD, key));
        rows[fact] = key_map_add(facts->heap, &table->keys, key_of(facts, view, fact, key));
        if (fact % POLL_INTERVAL == 0)
            context_poll(facts->heap->context);
    }
    table->sets.count = table->sets.capacity = table->keys.count;
    table->sets.items = NEW_ARRAY(facts->heap, Set, table->sets.count);
    for (size_t fact = 0; fact < count; fact++) {
        if (fact + AHEAD < count)
            __builtin_prefetch(&table->sets.items[rows[fact + AHEAD]]);
        table->sets.items[rows[fact]].count++;
    }
}

/* A counting sort, whose runs become the sets. */
static void gather_elements(const FactStore *facts, FactView *view, const uint32_t *rows) {
    Table *table = &view->table;
    Set *sets = table->sets.items;
    const uint32_t *columns = view->layout.columns + view->layout.key_width;
    size_t width = view->layout.element_width;
    Value *next = heap_allocate_raw(facts->heap, facts->rows.count * width * sizeof(Value));
    for (size_t row = 0; row < table->sets.count; row++) {
        next += sets[row].count * width;
        sets[row].items = next;
        sets[row].form = SET_LIST;
    }
    for (size_t fact = facts->rows.count; fact-- > 0;) {
        if (fact >= 2 * AHEAD) {
            __builtin_prefetch(&sets[rows[fact - 2 * AHEAD]]);
            __builtin_prefetch(sets[rows[fact - AHEAD]].items - 1);
        }
        Value *tuple = sets[rows[fact]].items -= width;
        for (size_t i = 0; i < width; i++)
            tuple[i] = cell(facts, fact, columns[i]);
    }
    for (size_t row = 0; row < table->sets.count; row++) {
        if (width <= 1)
            sets[row] =
                width ? set_adopt(facts->heap, sets[row].items, sets[row].count) : set_of_one(UNIT);
        table->tuple_count += sets[row].count;
    }
}

Table *fact_store_view(FactStore *facts, FactLayout layout) {
    size_t size = (layout.key_width + layout.element_width) * sizeof(uint32_t);
    for (FactView *view = facts->views; view; view = view->next)
        if (view->layout.key_width == layout.key_width &&
            view->layout.element_width == layout.element_width &&
            memcmp(view->layout.columns, layout.columns, size) == 0)
            return &view->table;
    Heap *heap = facts->heap;
    FactView *view = NEW(heap, FactView);
    layout.columns = heap_copy(heap, layout.columns, size);
    *view = (FactView){facts->views, layout, table_create(heap, layout.key_width)};
    uint32_t *rows = heap_allocate_raw(heap, facts->rows.count * sizeof(uint32_t));
    number_rows(facts, view, rows);
    gather_elements(facts, view, rows);
    heap_release(heap, rows, facts->rows.count * sizeof(uint32_t));
    facts->views = view;
    return &view->table;
}
