#include "net/run/step.h"
#include "tabling/tables/relation.h"
#include "tabling/tables/residual.h"

enum {
    PROBE_AHEAD = 4,
    TESTS_PER_WORK = 4 /* of whether a row has an element */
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

static inline Rows find_rows(Step *step) {
    uint64_t wasted = step->probe->wasted;
    Rows rows = probe_find(step->probe, gather(&step->input));
    if (step->probe->wasted > wasted)
        net_spend(step->net, (step->probe->wasted - wasted) / TESTS_PER_WORK);
    return rows;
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
