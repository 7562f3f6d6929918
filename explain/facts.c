#include "explain/facts.h"

ooddl_rows inquiry_all_facts(Inquiry *inquiry, const Predicate *predicate) {
    ooddl_host *host = &inquiry->request->session->public;
    return host->facts(host, predicate);
}

typedef struct {
    ooddl_rows rows;
    KeyMap keys;
    uint32_t *first; /* by key number */
    uint32_t *next;  /* by row */
} FactIndex;

static const FactIndex *fact_index(Inquiry *inquiry, const Predicate *predicate) {
    FactIndex *index = name_map_get(&inquiry->fact_indexes, &predicate, sizeof predicate);
    if (index)
        return index;
    index = NEW(inquiry->heap, FactIndex);
    index->rows = inquiry_all_facts(inquiry, predicate);
    index->keys.width = key_width(predicate);
    index->first = unbound_values(inquiry->heap, index->rows.count);
    index->next = unbound_values(inquiry->heap, index->rows.count);
    for (size_t row = index->rows.count; row-- > 0;) {
        const Value *key =
            predicate->arity ? index->rows.values + row * predicate->arity : &(Value){0};
        uint32_t *first = &index->first[key_map_add(inquiry->heap, &index->keys, key)];
        index->next[row] = *first;
        *first = (uint32_t)row;
    }
    name_map_put(inquiry->heap, &inquiry->fact_indexes, &predicate, sizeof predicate, index);
    return index;
}

FactCursor inquiry_facts_of_key(Inquiry *inquiry, const Predicate *predicate, const Value *tuple) {
    if (!predicate->has_facts)
        return (FactCursor){NULL, NULL, NO_ROW};
    const FactIndex *index = fact_index(inquiry, predicate);
    uint32_t number = key_map_find(&index->keys, tuple);
    return (FactCursor){index->rows.values, index->next,
                        number == NO_ROW ? NO_ROW : index->first[number]};
}

uint32_t inquiry_fact_row(Inquiry *inquiry, const Predicate *predicate, const Value *tuple) {
    FactCursor facts = inquiry_facts_of_key(inquiry, predicate, tuple);
    size_t last = key_width(predicate);
    while (predicate->lattice && facts.row != NO_ROW &&
           facts.rows[(size_t)facts.row * predicate->arity + last] != tuple[last])
        facts.row = facts.next[facts.row];
    return facts.row;
}

bool inquiry_column_has(Inquiry *inquiry, const Predicate *predicate, uint32_t column,
                        Value value) {
    const uint32_t key[] = {predicate->index, column};
    KeyMap *values = name_map_get(&inquiry->fact_columns, key, sizeof key);
    if (!values) {
        ooddl_rows rows = inquiry_all_facts(inquiry, predicate);
        values = NEW(inquiry->heap, KeyMap);
        values->width = 1;
        for (size_t row = 0; row < rows.count; row++)
            key_map_add(inquiry->heap, values, &rows.values[row * predicate->arity + column]);
        name_map_put(inquiry->heap, &inquiry->fact_columns, key, sizeof key, values);
    }
    return key_map_find(values, &value) != NO_ROW;
}
