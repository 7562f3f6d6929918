#include "oodl/runtime/rule_value.h"

#include <string.h>

#include "datalog/functions/table.h"

enum {
    KEY,
    ROWS
};

Value rule_value_functor(ValueStore *values) {
    return value_string(values, "#rules", strlen("#rules"));
}

/* Whether the value is of this kind, and each of its parts a tuple of this width that ends in a
 * set. Rules may call these functions with anything. */
static bool holds_tuples(const ValueStore *values, Value value, ValueKind kind, uint32_t width) {
    if (value_kind(values, value) != kind)
        return false;
    Values tuples = value_parts(values, value);
    for (uint32_t i = 0; i < tuples.count; i++) {
        if (value_kind(values, tuples.items[i]) != OODDL_COMPOUND)
            return false;
        Values parts = value_parts(values, tuples.items[i]);
        if (parts.count != width || value_kind(values, parts.items[width - 1]) != OODDL_SET ||
            (kind == OODDL_COMPOUND && value_kind(values, parts.items[0]) != OODDL_SET))
            return false;
    }
    return true;
}

Value rule_value_entries(ValueStore *values, Value value) {
    const Value *entries = value_match(values, value, rule_value_functor(values), 1);
    return entries && holds_tuples(values, *entries, OODDL_SET, 2) ? *entries : NO_VALUE;
}

static _Noreturn void fail_on_argument(const Application *application, uint32_t index,
                                       const char *wanted) {
    Evaluator *evaluator = application->evaluator;
    fail_at(evaluator->heap->context, application->literal->position, "expected %s, found %s",
            wanted, evaluator_describe(evaluator, application->arguments[index]));
}

static Values entries_of(const Application *application, uint32_t index) {
    ValueStore *values = application_values(application);
    Value entries = rule_value_entries(values, application->arguments[index]);
    if (entries == NO_VALUE)
        fail_on_argument(application, index, "a value of type Rules");
    return value_parts(values, entries);
}

static Value set_of(const Application *application, uint32_t index) {
    if (value_kind(application_values(application), application->arguments[index]) != OODDL_SET)
        fail_on_argument(application, index, "a set");
    return application->arguments[index];
}

static Values table_of(const Application *application, uint32_t width) {
    ValueStore *values = application_values(application);
    if (!holds_tuples(values, application->arguments[1], OODDL_COMPOUND, width))
        fail_on_argument(application, 1, "a table of keys");
    return value_parts(values, application->arguments[1]);
}

static Value entry_part(const ValueStore *values, Value entry, uint32_t part) {
    return value_parts(values, entry).items[part];
}

static Value make_entry(const Evaluator *evaluator, const Value *key_and_rows) {
    return value_term(evaluator->values, evaluator->tuple_functor, key_and_rows, 2);
}

static Value make_rule_value(ValueStore *values, Value *entries, size_t count) {
    Value set = value_set(values, entries, count);
    return value_term(values, rule_value_functor(values), &set, 1);
}

Value rule_value_create(const Application *application) {
    set_of(application, ROWS);
    Value entry = make_entry(application->evaluator, application->arguments);
    return make_rule_value(application_values(application), &entry, 1);
}

Value rule_value_compose(const Application *application) {
    Evaluator *evaluator = application->evaluator;
    ValueStore *values = evaluator->values;
    Values left = entries_of(application, 0);
    Values right = entries_of(application, 1);
    size_t size = ((size_t)left.count + right.count + 1) * sizeof(Value);
    Value *entries = heap_allocate_raw(evaluator->heap, size);
    size_t count = 0;
    for (; count < left.count; count++)
        entries[count] = left.items[count];
    for (uint32_t i = 0; i < right.count; i++) {
        Value pair[] = {entry_part(values, right.items[i], KEY),
                        entry_part(values, right.items[i], ROWS)};
        size_t place = 0;
        while (place < left.count && entry_part(values, entries[place], KEY) != pair[KEY])
            place++;
        if (place < left.count)
            pair[ROWS] =
                unite_sets(evaluator, entry_part(values, entries[place], ROWS), &pair[ROWS], 1);
        entries[place < left.count ? place : count++] = make_entry(evaluator, pair);
    }
    Value composed = make_rule_value(values, entries, count);
    heap_release(evaluator->heap, entries, size);
    return composed;
}

Value rule_value_rows(const Application *application) {
    ValueStore *values = application_values(application);
    Values entries = entries_of(application, 0);
    bool has_keys = value_set_size(values, set_of(application, 1)) > 0;
    Value rows = NO_VALUE;
    for (uint32_t i = 0; i < entries.count; i++) {
        const Value *pair = value_parts(values, entries.items[i]).items;
        if (has_keys && value_set_has(values, application->arguments[1], pair[KEY]))
            rows = unite_sets(application->evaluator, rows, &pair[ROWS], 1);
    }
    return rows == NO_VALUE ? value_set(values, &rows, 0) : rows;
}

static uint32_t count_among(const ValueStore *values, Values entries, Value keys) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < entries.count; i++)
        count += value_set_has(values, keys, entry_part(values, entries.items[i], KEY));
    return count;
}

Value rule_value_fit(const Application *application) {
    ValueStore *values = application_values(application);
    Values entries = entries_of(application, 0);
    Values ranges = table_of(application, 2);
    for (uint32_t i = 0; i < ranges.count; i++) {
        const Value *range = value_parts(values, ranges.items[i]).items;
        if (count_among(values, entries, range[0]) == value_parts(values, range[0]).count &&
            count_among(values, entries, range[1]) == entries.count)
            return small_value(i);
    }
    fail_at(application->evaluator->heap->context, application->literal->position,
            "this rule value came through a query or a predicate, so it has not been checked\n"
            "pass it from one function to the other directly");
}

Value rule_value_solution(const Application *application) {
    Evaluator *evaluator = application->evaluator;
    ValueStore *values = evaluator->values;
    Values entries = entries_of(application, 0);
    Values solved = table_of(application, 3);
    evaluator->elements.count = 0;
    VECTOR_RESERVE(evaluator->heap, evaluator->elements, 1);
    for (uint32_t i = 0; i < solved.count; i++) {
        const Value *parts = value_parts(values, solved.items[i]).items;
        if (count_among(values, entries, parts[0]) > 0)
            VECTOR_PUSH(evaluator->heap, evaluator->elements, make_entry(evaluator, parts + 1));
    }
    return make_rule_value(values, evaluator->elements.items, evaluator->elements.count);
}
