#include "store/table.h"

#include <assert.h>
#include <string.h>

#include "store/rare_index.h"

enum {
    TESTS_PER_ENTRY = 8, /* an index entry costs about this many membership tests */
    TESTS_PER_FIND = 8,  /* and with no more than this for each row found, an index saves little */
    TESTS_PER_ROW = 4,   /* that indexing the rare elements costs */
    RARE_WIDTH = 4,      /* with smaller sets, that saves little over an index of all */
    FREE_TESTS = 256,
    LEAST_PRUNED = 64 /* tuples */
};

Table table_create(Heap *heap, uint32_t key_width) {
    return (Table){.heap = heap, .keys = {.width = key_width}, .buffer = {.heap = heap}};
}

static void drop_rare_index(Table *table) {
    if (table->rare)
        heap_destroy(table->rare->heap);
    table->rare = NULL;
}

void table_drop_indexes(Table *table) {
    drop_rare_index(table);
    for (Index *index = table->indexes; index; index = index->next)
        index_clear(table->heap, index);
    table->indexes = NULL;
}

void table_clear(Table *table) {
    table_drop_indexes(table);
    for (size_t row = 0; row < table->sets.count; row++)
        set_release(table->heap, &table->sets.items[row]);
    VECTOR_RELEASE(table->heap, table->sets);
    key_map_clear(table->heap, &table->keys);
    table->tuple_count = 0;
}

typedef void IndexEdit(Heap *heap, Index *index, uint32_t row);

static inline void edit_index(Table *table, Index *index, uint32_t row, const Set *elements,
                              IndexEdit *edit) {
    const Value *key = key_map_key(&table->keys, row);
    for (uint32_t i = 0; i < index->position_count; i++)
        index->key[i] = key[index->positions[i]];
    if (!index->by_element) {
        edit(table->heap, index, row);
        return;
    }
    const Value *values = set_values(elements, &table->buffer);
    for (uint32_t i = 0; i < elements->count; i++) {
        index->key[index->position_count] = values[i];
        edit(table->heap, index, row);
    }
}

static bool has_paid(const Table *table, const Index *index) {
    return index->by_element
               ? index->finds * table->keys.count >= table->tuple_count * TESTS_PER_ENTRY
               : index->finds > 0;
}

static void prune_indexes(Table *table) {
    table->next_pruning = 2 * table->tuple_count + LEAST_PRUNED;
    for (Index **link = &table->indexes; *link;) {
        Index *index = *link;
        if (index->journal || table->loses || table->replaces || has_paid(table, index)) {
            index->finds = 0;
            link = &index->next;
        } else {
            *link = index->next;
            index_clear(table->heap, index);
            index->dropped = true;
        }
    }
}

#ifndef NDEBUG
static uint32_t count_shared(Table *table, const Set *set, const Set *elements) {
    const Value *values = set->count ? set_values(elements, &table->buffer) : NULL;
    uint32_t shared = 0;
    for (uint32_t i = 0; values && i < elements->count; i++)
        shared += set_contains(set, values[i]);
    return shared;
}
#endif

bool table_absorb(Table *table, uint32_t row, const Set *elements) {
    assert(row < table->sets.count);
    if (table->tuple_count >= table->next_pruning && !table->of_facts)
        prune_indexes(table);
    Set *set = &table->sets.items[row];
    assert(count_shared(table, set, elements) == 0);
    bool first = set->count == 0;
    for (Index *index = table->indexes; index; index = index->next)
        if (first || index->by_element)
            edit_index(table, index, row, elements, index_add);
    if (table->rare)
        rare_index_add(table->rare, row, elements);
    table->tuple_count += elements->count;
    if (first)
        *set = *elements;
    else
        set_add_all(table->heap, set, elements, &table->buffer);
    return first;
}

void table_replace(Table *table, uint32_t row, Value element) {
    assert(row < table->sets.count && table->sets.items[row].count <= 1);
    Set only = set_of_one(element);
    table->replaces = true;
    if (table->sets.items[row].count == 0) {
        table_absorb(table, row, &only);
        return;
    }
    for (Index *index = table->indexes; index; index = index->next) {
        if (index->by_element) {
            edit_index(table, index, row, &table->sets.items[row], index_remove);
            edit_index(table, index, row, &only, index_add);
        }
    }
    table->sets.items[row] = only;
}

void table_remove(Table *table, uint32_t row, const Set *elements) {
    assert(row < table->sets.count);
    Set *set = &table->sets.items[row];
    assert(count_shared(table, set, elements) == elements->count);
    bool last = set->count == elements->count;
    for (Index *index = table->indexes; index; index = index->next)
        if (last || index->by_element)
            edit_index(table, index, row, elements, index_remove);
    drop_rare_index(table);
    table->loses = true;
    table->tuple_count -= elements->count;
    if (last)
        set_release(table->heap, set);
    else
        set_remove_all(table->heap, set, elements, &table->buffer);
}

static Index *find_index(const Probe *probe, bool by_element) {
    size_t size = probe->position_count * sizeof(uint32_t);
    for (Index *index = probe->table->indexes; index; index = index->next)
        if (!index->journal && index->by_element == by_element &&
            index->position_count == probe->position_count &&
            (size == 0 || memcmp(index->positions, probe->positions, size) == 0))
            return index;
    return NULL;
}

/* Counts a row and its elements, since a few rows may hold millions of tuples. */
static void poll_after(const Table *table, size_t *touched, size_t element_count) {
    *touched += 1 + element_count;
    if (*touched < WORTH_POLLING)
        return;
    *touched = 0;
    context_poll(table->heap->context);
}

static Index *obtain_index(const Probe *probe, bool by_element) {
    Index *index = find_index(probe, by_element);
    if (index)
        return index;
    Table *table = probe->table;
    index = index_create(table->heap, probe->positions, probe->position_count, by_element);
    size_t touched = 0;
    for (uint32_t row = 0; row < table->sets.count; row++) {
        if (table->sets.items[row].count)
            edit_index(table, index, row, &table->sets.items[row], index_add);
        poll_after(table, &touched, by_element ? table->sets.items[row].count : 0);
    }
    index->next = table->indexes;
    table->indexes = index;
    return index;
}

static Rows keep_containing(Probe *probe, Rows rows, Value element) {
    const Set *sets = probe->table->sets.items;
    VECTOR_RESERVE(probe->heap, probe->found, rows.count);
    uint32_t count = 0;
    uint32_t tested = 0;
    for (; tested < rows.count && !(count && probe->once); tested++) {
        probe->found.items[count] = rows.items[tested];
        count += set_contains(&sets[rows.items[tested]], element);
    }
    if (tested > count * TESTS_PER_FIND)
        probe->wasted += tested - count;
    return (Rows){probe->found.items, count};
}

static void index_rare_elements(Table *table) {
    RareIndex *index = rare_index_create(table->heap);
    size_t touched = 0;
    for (uint32_t row = 0; row < table->sets.count; row++) {
        rare_index_add(index, row, &table->sets.items[row]);
        poll_after(table, &touched, table->sets.items[row].count);
    }
    table->rare = index;
}

static bool is_rare(const Probe *probe, Value element) {
    Table *table = probe->table;
    uint64_t rows = table->keys.count;
    if (!table->rare && probe->wasted > rows * TESTS_PER_ROW + FREE_TESTS &&
        table->tuple_count >= rows * RARE_WIDTH && !table->of_facts && !table->loses &&
        !table->replaces)
        index_rare_elements(table);
    return table->rare && !set_contains(&table->rare->common, element);
}

static Rows find_rare(Probe *probe, const Value *values) {
    const Table *table = probe->table;
    Rows rows = index_find(table->rare->rows, values + probe->position_count);
    VECTOR_RESERVE(probe->heap, probe->found, rows.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < rows.count; i++) {
        const Value *key = key_map_key(&table->keys, rows.items[i]);
        uint32_t same = 0;
        while (same < probe->position_count && key[probe->positions[same]] == values[same])
            same++;
        probe->found.items[count] = rows.items[i];
        count += same == probe->position_count;
    }
    return (Rows){probe->found.items, count};
}

static Rows find_by_whole_key(Probe *probe, const Value *values) {
    const Table *table = probe->table;
    uint32_t row = key_map_find(&table->keys, values);
    if (row == NO_ROW || table->sets.items[row].count == 0 ||
        (probe->by_element && !set_contains(&table->sets.items[row], values[table->keys.width])))
        return (Rows){NULL, 0};
    probe->only = row;
    return (Rows){&probe->only, 1};
}

static inline void forget_dropped(Probe *probe) {
    if (probe->index && probe->index->dropped) {
        probe->index = NULL;
        probe->wasted = 0;
    }
}

void probe_prepare(Probe *probe) {
    forget_dropped(probe);
    if (!probe->index && probe->position_count < probe->table->keys.width)
        probe->index = obtain_index(probe, false);
    /* Threads share an index by key, and must not write to it. */
    if (probe->index && (probe->index->by_element || probe->index->finds == 0))
        probe->index->finds++;
}

Rows probe_find(Probe *probe, const Value *values) {
    if (probe->position_count >= probe->table->keys.width)
        return find_by_whole_key(probe, values);
    forget_dropped(probe);
    if (!probe->index && probe->by_element)
        probe->index = find_index(probe, true);
    probe_prepare(probe);
    if (probe->by_element == probe->index->by_element)
        return index_find(probe->index, values);
    if (!probe->table->replaces &&
        probe->wasted > probe->table->tuple_count * TESTS_PER_ENTRY + FREE_TESTS) {
        probe->index = obtain_index(probe, true);
        return index_find(probe->index, values);
    }
    Rows rows = index_find(probe->index, values);
    Value element = values[probe->position_count];
    return rows.count > FREE_TESTS && is_rare(probe, element)
               ? find_rare(probe, values)
               : keep_containing(probe, rows, element);
}

void probe_release(Probe *probe) {
    VECTOR_RELEASE(probe->heap, probe->found);
}
