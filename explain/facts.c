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

FactColumn fact_column(const Literal *atom, const Value *variables, uint32_t index) {
    Value set =
        is_given_set(atom->predicate) ? argument_value(atom->arguments[0], variables) : NO_VALUE;
    return (FactColumn){atom->predicate, set, index};
}

static void add_column(Inquiry *inquiry, FactColumn column, KeyMap *values) {
    uint32_t width = column.predicate->arity;
    ooddl_rows rows = inquiry_all_facts(inquiry, column.predicate);
    if (column.set != NO_VALUE) {
        Value *call = unbound_values(inquiry->heap, width);
        call[0] = column.set;
        AnswerRows answers = inquiry_answers(inquiry, column.predicate, call, ALL_ROWS);
        rows = (ooddl_rows){answers.count, answers.values};
        width++; /* for the truth */
    }
    for (size_t row = 0; row < rows.count; row++)
        key_map_add(inquiry->heap, values, &rows.values[row * width + column.index]);
}

bool inquiry_column_has(Inquiry *inquiry, FactColumn column, Value value) {
    const uint32_t key[] = {column.predicate->index, column.set, column.index};
    KeyMap *values = name_map_get(&inquiry->fact_columns, key, sizeof key);
    if (!values) {
        values = NEW(inquiry->heap, KeyMap);
        values->width = 1;
        add_column(inquiry, column, values);
        name_map_put(inquiry->heap, &inquiry->fact_columns, key, sizeof key, values);
    }
    return key_map_find(values, &value) != NO_ROW;
}
