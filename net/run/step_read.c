#include <stdlib.h>

#include "net/run/step.h"
#include "tabling/tables/relation.h"
#include "tabling/tables/residual.h"

enum {
    PROBE_AHEAD = 4,
    ROWS_PER_ELEMENT = TUNED(64, 1), /* with so many, rows are best sought by element */
    TESTS_PER_WORK = 4               /* of whether a row has an element */
};

/* The known set of the row whose key is the step's input, or null if there is none. */
static inline const Set *find_set(Step *step) {
    const Table *table = step->table;
    step->row = key_map_find(&table->keys, gather(&step->input));
    if (step->row == NO_ROW)
        return NULL;
    if (!table->singles)
        return &table->sets.items[step->row];
    step->set = set_of_one(table->singles[step->row]);
    return step->set.pair[0] == NO_VALUE ? NULL : &step->set;
}

static inline Rows find_by(const Step *step, Probe *probe, const Value *values) {
    uint64_t wasted = probe->wasted;
    Rows rows = probe_find(probe, values);
    if (probe->wasted > wasted)
        net_spend(step->net, (probe->wasted - wasted) / TESTS_PER_WORK);
    return rows;
}

static inline Rows find_rows(Step *step) {
    return find_by(step, step->probe, gather(&step->input));
}

static int compare_rows(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left;
    uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* Those of the key's rows that have an element of `source`, or else all of them. A key that hardly
 * narrows the table would otherwise make each small set meet every row. */
static Rows narrow_rows(Step *step, Rows all) {
    Narrowing *narrowing = step->narrowing;
    uint32_t count = step->source->count;
    if (all.count < (uint64_t)count * ROWS_PER_ELEMENT || step->table->replaces)
        return all;
    if (step_is_forbidden(step)) /* it may build an index */
        return (Rows){NULL, 0};
    const Value *elements = set_values(step->source, &step->buffer);
    for (uint32_t i = 0; i < step->input.count; i++)
        narrowing->values[i] = *step->input.sources[i];
    narrowing->rows.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        narrowing->values[step->input.count] = elements[i];
        Rows found = find_by(step, &narrowing->by_element, narrowing->values);
        if (narrowing->rows.count + found.count > all.count / 2)
            return all;
        for (uint32_t j = 0; j < found.count; j++)
            VECTOR_PUSH(step_heap(step), narrowing->rows, found.items[j]);
    }
    const uint32_t *rows = narrowing->rows.items;
    if (count > 1 && narrowing->rows.count > 1) {
        qsort(narrowing->rows.items, narrowing->rows.count, sizeof *rows, compare_rows);
        size_t kept = 1;
        for (size_t i = 1; i < narrowing->rows.count; i++)
            if (rows[i] != rows[kept - 1])
                narrowing->rows.items[kept++] = rows[i];
        narrowing->rows.count = kept;
    }
    return (Rows){rows, (uint32_t)narrowing->rows.count};
}

void step_enter(Step *step) {
    step_scatter(step, key_map_key(&step->table->keys, step->row));
    step_continue(step);
}

void step_scan(Step *step) {
    FactStore *facts = step->facts;
    ooddl_rows rows = fact_store_rows(facts);
    Slice slice = step_slice(step, rows.count);
    step->net->batching = true;
    for (size_t i = slice.start; i < slice.end; i++) {
        net_spend(step->net, 1);
        step_scatter(step, rows.values + i * facts->arity);
        step_continue(step);
    }
}

void step_lookup(Step *step) {
    const Set *set = find_set(step);
    if (set && set->count) {
        step->set = *set;
        step_continue(step);
    }
}

void step_lookup_member(Step *step) {
    const Set *set = find_set(step);
    if (set && set_contains(set, *step->value))
        step_continue(step);
}

void step_probe(Step *step) {
    Rows rows = find_rows(step);
    const Table *table = step->table;
    if (step->narrowing)
        rows = narrow_rows(step, rows);
    if (step->probe->once && rows.count)
        rows.count = 1;
    Slice slice = step_slice(step, rows.count);
    step_expect(step, slice.end - slice.start);
    for (size_t i = slice.start; i < slice.end; i++) {
        if (i + PROBE_AHEAD < rows.count) {
            __builtin_prefetch(&table->sets.items[rows.items[i + PROBE_AHEAD]]);
            __builtin_prefetch(key_map_key(&table->keys, rows.items[i + PROBE_AHEAD]));
        }
        step->row = rows.items[i];
        step->set = table->sets.items[step->row];
        step_scatter(step, key_map_key(&table->keys, step->row));
        step_continue(step);
    }
}

void step_each(Step *step) {
    Slice slice = step_slice(step, step->source->count);
    const Value *values = set_values(step->source, &step->buffer);
    step_expect(step, slice.end - slice.start);
    for (size_t i = slice.start; i < slice.end; i++) {
        *step->value = values[i];
        step_continue(step);
    }
}

void step_each_again(Step *step) {
    Value favourite = *step->value;
    bool tried = step->source->form != SET_LIST && set_contains(step->source, favourite);
    if (tried)
        step_continue(step);
    const Value *values = set_values(step->source, &step->buffer);
    net_spend(step->net, step->source->count);
    for (uint32_t i = 0; i < step->source->count; i++) {
        *step->value = values[i];
        if (!tried || values[i] != favourite)
            step_continue(step);
    }
    *step->value = favourite;
}

void step_each_tuple(Step *step) {
    Slice slice = step_slice(step, step->source->count);
    const Value *tuples = step->source->items;
    step_expect(step, slice.end - slice.start);
    for (size_t i = slice.start; i < slice.end; i++) {
        step_scatter(step, tuples + i * step->outputs.count);
        step_continue(step);
    }
}

void step_member(Step *step) {
    if (set_contains(step->source, *step->value))
        step_continue(step);
}

void step_intersect(Step *step) {
    const Set *set = find_set(step);
    if (!set)
        return;
    step->set = set_intersection(step->source, set, &step->buffer);
    if (step->set.count)
        step_continue(step);
}

void step_narrow(Step *step) {
    step->set = set_intersection(step->source, step->other, &step->buffer);
    if (step->set.count)
        step_continue(step);
}

void step_subtract(Step *step) {
    const Set *set = find_set(step);
    step->set = set ? set_difference(step->source, set, &step->buffer) : *step->source;
    if (step->set.count)
        step_continue(step);
}

void step_absent(Step *step) {
    if (find_rows(step).count == 0)
        step_continue(step);
}

void step_condition(Step *step) {
    uint32_t row = *step->value;
    Truth truth = row_truth(step->relation, row);
    if (truth == TRUTH_FALSE)
        return;
    *step->conditions = (Condition){step->relation, row, CONDITION_POSITIVE};
    if (truth != TRUTH_OPEN)
        step->conditions->role = truth == TRUTH_TRUE ? CONDITION_HOLDS : CONDITION_UNDEFINED;
    step_continue(step);
}

void step_absent_decided(Step *step) {
    Rows rows = probe_find(step->probe, gather(&step->input));
    step->conditions->role = CONDITION_HOLDS;
    for (uint32_t i = 0; i < rows.count; i++) {
        Truth truth = row_truth(step->relation, rows.items[i]);
        if (truth == TRUTH_TRUE)
            return;
        if (truth == TRUTH_UNDEFINED)
            step->conditions->role = CONDITION_UNDEFINED;
    }
    step_continue(step);
}

void step_delay(Step *step) {
    uint32_t row = relation_row(step->relation, gather(&step->input));
    Truth truth = row_truth(step->relation, row);
    if (truth == TRUTH_TRUE)
        return;
    *step->conditions = (Condition){step->relation, row, CONDITION_NEGATIVE};
    if (truth != TRUTH_OPEN)
        step->conditions->role = truth == TRUTH_FALSE ? CONDITION_HOLDS : CONDITION_UNDEFINED;
    step_continue(step);
}
