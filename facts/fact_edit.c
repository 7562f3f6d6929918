#include "facts/fact_edit.h"

#include <assert.h>
#include <string.h>

enum {
    LONGEST_LIST = (1 << 28) - 1 /* twice this fits a set's `room` */
};

static uint32_t width_of(const FactView *view) {
    return view->layout.key_width + view->layout.element_width;
}

static void project(const FactView *view, const Value *fact, Value *cells) {
    for (uint32_t i = 0; i < width_of(view); i++)
        cells[i] = fact[view->layout.columns[i]];
}

/* A view of all columns whose key is these. */
static FactView *whole_view(FactStore *facts, const uint32_t *key, uint32_t key_width) {
    uint32_t columns[OODDL_MAX_ARITY];
    bool taken[OODDL_MAX_ARITY] = {false};
    uint32_t count = 0;
    for (; count < key_width; count++)
        taken[columns[count] = key[count]] = true;
    for (uint32_t column = 0; column < facts->arity; column++)
        if (!taken[column])
            columns[count++] = column;
    return fact_store_obtain(facts, (FactLayout){columns, key_width, count - key_width});
}

/* From the first edit on, the whole views are the facts. */
static void prepare(FactStore *facts) {
    for (FactView *view = facts->views; view; view = view->next) {
        uint32_t key_width = view->layout.key_width ? view->layout.key_width : width_of(view) > 0;
        if (!view->whole)
            view->whole = whole_view(facts, view->layout.columns, key_width);
    }
    if (!facts->master)
        facts->master = facts->views ? facts->views->whole
                                     : whole_view(facts, (const uint32_t[]){0}, facts->arity > 1);
}

/* Whether some fact of the whole view looks like this one in the other view. */
static bool has_look_alike(const FactView *view, const Value *fact) {
    FactView *whole = view->whole;
    Value cells[OODDL_MAX_ARITY];
    cells[0] = UNIT;
    project(whole, fact, cells);
    uint32_t row = key_map_find(&whole->table.keys, cells);
    if (row == NO_ROW)
        return false;
    const Set *set = &whole->table.sets.items[row];
    if (width_of(view) == whole->layout.key_width)
        return set->count > 0;
    for (uint32_t i = 0; i < set->count; i++) {
        fact_view_unpack(whole, row, set->items + (size_t)i * whole->layout.element_width, cells);
        uint32_t same = 0;
        while (same < width_of(view) &&
               cells[view->layout.columns[same]] == fact[view->layout.columns[same]])
            same++;
        if (same == width_of(view))
            return true;
    }
    return false;
}

/* A list with no room lies in the block that the view was built in. */
static void append_to_list(Heap *heap, Set *list, const Value *tuple, uint32_t width) {
    size_t size = width * sizeof(Value);
    if (list->count >= list->room) {
        if (list->count >= LONGEST_LIST)
            fail_out_of_memory(heap->context);
        uint32_t room = 2 * list->count + 1;
        Value *items = heap_allocate_raw(heap, room * size);
        if (list->count)
            memcpy(items, list->items, list->count * size);
        if (list->room)
            heap_release(heap, list->items, list->room * size);
        *list = (Set){.count = list->count, .form = SET_LIST, .room = room, .items = items};
    }
    memcpy(list->items + (size_t)list->count++ * width, tuple, size);
}

static void remove_from_list(Set *list, const Value *tuple, uint32_t width) {
    for (size_t i = list->count; i-- > 0;) {
        Value *item = list->items + i * width;
        if (item[0] == tuple[0] && memcmp(item, tuple, width * sizeof(Value)) == 0)
            memmove(item, list->items + (size_t)--list->count * width, width * sizeof(Value));
    }
}

static void edit_list(Table *table, Set *list, const Value *tuple, uint32_t width, bool adding) {
    table->tuple_count -= list->count;
    remove_from_list(list, tuple, width);
    if (adding)
        append_to_list(table->heap, list, tuple, width);
    table->tuple_count += list->count;
}

static void edit_view(FactStore *facts, FactView *view, const Value *fact, bool adding) {
    const FactLayout *layout = &view->layout;
    Table *table = &view->table;
    Value cells[OODDL_MAX_ARITY + 1];
    cells[layout->key_width] = UNIT;
    project(view, fact, cells);
    uint32_t row = key_map_find(&table->keys, cells);
    if (row == NO_ROW) {
        row = table_add_row(table, cells);
        facts->wear++;
    }
    Set *set = &table->sets.items[row];
    const Value *elements = cells + layout->key_width;
    if (layout->element_width > 1) {
        edit_list(table, set, elements, layout->element_width, adding);
    } else if (set_contains(set, *elements) != adding) {
        Set element = set_of_one(*elements);
        set_own(table->heap, set);
        if (adding)
            table_absorb(table, row, &element);
        else
            table_remove(table, row, &element);
    }
}

static void edit_fact(FactStore *facts, const Value *fact, bool adding) {
    for (FactView *view = facts->views; view; view = view->next)
        if (view->whole == view)
            edit_view(facts, view, fact, adding);
    for (FactView *view = facts->views; view; view = view->next)
        if (view->whole != view && (adding || !has_look_alike(view, fact)))
            edit_view(facts, view, fact, adding);
}

static void edit(FactStore *facts, ooddl_rows rows, bool adding) {
    assert(facts->editable);
    if (rows.count == 0)
        return;
    prepare(facts);
    for (size_t i = 0; i < rows.count; i++)
        edit_fact(facts, rows.values + i * facts->arity, adding);
    facts->stale = true;
    facts->rows.count = facts->master->table.tuple_count;
}

void fact_store_add(FactStore *facts, ooddl_rows rows) {
    fact_store_check_count(facts->heap, facts->rows.count + rows.count);
    edit(facts, rows, true);
}

void fact_store_remove(FactStore *facts, ooddl_rows rows) {
    edit(facts, rows, false);
}
