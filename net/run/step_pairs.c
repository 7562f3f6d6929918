/* The steps that read and add to a table of pairs. */
#include "net/run/step.h"
#include "tabling/tables/pairs.h"

static inline void pass_pair(Step *step, uint32_t number) {
    const Value *fields = pairs_fields(step->pairs, number);
    step_scatter(step, (Value[]){fields[0], fields[1], number});
    step_continue(step);
}

void step_split_pair(Step *step) {
    pass_pair(step, *step->value);
}

void step_find_pair(Step *step) {
    uint32_t number = key_map_find(&step->pairs->numbers, gather(&step->input));
    if (number != NO_ROW)
        pass_pair(step, number);
}

void step_number_pair(Step *step) {
    *step->value = key_map_add(step->pairs->heap, &step->pairs->numbers, gather(&step->input));
    step_continue(step);
}

void step_each_pair(Step *step) {
    uint32_t count = step->pairs->numbers.count;
    step_expect(step, count);
    for (uint32_t number = 0; number < count; number++)
        pass_pair(step, number);
}

static void extend_chains(Pairs *pairs, uint32_t field) {
    Chains *chains = &pairs->chains[field];
    for (uint32_t number = (uint32_t)chains->older.count; number < pairs->numbers.count; number++) {
        uint32_t chain =
            key_map_add(pairs->heap, &chains->values, pairs_fields(pairs, number) + field);
        if (chain == chains->newest.count)
            VECTOR_PUSH(pairs->heap, chains->newest, NO_ROW);
        VECTOR_PUSH(pairs->heap, chains->older, chains->newest.items[chain]);
        chains->newest.items[chain] = number;
    }
}

/* Its `row` is the field that has `value`. */
void step_each_pair_with(Step *step) {
    const Chains *chains = &step->pairs->chains[step->row];
    extend_chains(step->pairs, step->row);
    uint32_t chain = key_map_find(&chains->values, step->value);
    for (uint32_t number = chain == NO_ROW ? NO_ROW : chains->newest.items[chain]; number != NO_ROW;
         number = chains->older.items[number]) {
        net_spend(step->net, 1);
        pass_pair(step, number);
    }
}
