#include "net/compile/pairs.h"

#include <math.h>

#include "net/compile/assembler.h"

enum {
    NUMBER = 2 /* the column after the fields */
};

static const Function NUMBERING = {{"pair", 2, OODDL_FUNCTION_VALUE}, .impure = true};

Pairs *pairs_create(Heap *heap, const Entry *like, uint32_t first, uint32_t second) {
    Pairs *pairs = NEW(heap, Pairs);
    *pairs =
        (Pairs){NUMBERING,
                heap,
                {.width = 2},
                {{.values.width = 1}, {.values.width = 1}},
                .entry = catalog_invent(heap, like, (uint32_t[]){first, second, second}, 3, NULL)};
    Predicate *predicate = (Predicate *)pairs->entry->predicate;
    predicate->name = predicate->label = NUMBERING.public.name;
    pairs->entry->pairs = pairs;
    Estimate *estimate = &pairs->entry->estimate;
    estimate->size = estimate->domains[NUMBER] = fmax(estimate->domains[0], estimate->domains[1]);
    return pairs;
}

void pairs_measure(Pairs *pairs) {
    Estimate *estimate = &pairs->entry->estimate;
    double count = pairs->numbers.count;
    if (count == 0 || (pairs->measured_count && count <= 2.0 * pairs->measured_count))
        return;
    pairs->measured_count = pairs->numbers.count;
    estimate->size = estimate->domains[NUMBER] = count;
    for (uint32_t i = 0; i < 2; i++)
        estimate->domains[i] =
            summarise_column(pairs->heap, pairs->numbers.keys.items + i, pairs->numbers.count, 2)
                .distinct;
}

Literal *pairs_atom(Heap *heap, const Pairs *pairs, const Argument *arguments) {
    return atom_create(heap, pairs->entry->predicate, arguments, 3);
}

Literal *pairs_numbering(Heap *heap, const Pairs *pairs, const Argument *arguments) {
    Literal *literal = pairs_atom(heap, pairs, arguments);
    *literal = (Literal){.kind = OODDL_FUNCTION,
                         .argument_count = 2,
                         .arguments = literal->arguments,
                         .result = arguments[NUMBER],
                         .function = &pairs->numbering.public};
    return literal;
}

static inline void pass_pair(Step *step, uint32_t number) {
    const Value *fields = pairs_fields(step->pairs, number);
    step_scatter(step, (Value[]){fields[0], fields[1], number});
    step_continue(step);
}

static void step_split_pair(Step *step) {
    pass_pair(step, *step->value);
}

static void step_find_pair(Step *step) {
    uint32_t number = key_map_find(&step->pairs->numbers, gather(&step->input));
    if (number != NO_ROW)
        pass_pair(step, number);
}

void step_number_pair(Step *step) {
    *step->value = key_map_add(step->pairs->heap, &step->pairs->numbers, gather(&step->input));
    step_continue(step);
}

static void step_each_pair(Step *step) {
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

static void assemble_pair(Assembler *assembler, const Conjunct *conjunct) {
    const Argument *arguments = conjunct->literal->arguments;
    Value *given[3];
    for (uint32_t i = 0; i < 3; i++)
        given[i] = assembler_is_bound(assembler, arguments[i])
                       ? assembler_read(assembler, arguments[i])
                       : NULL;
    bool finds = !given[NUMBER] && given[0] && given[1];
    uint32_t key = given[NUMBER] ? NUMBER : given[0] ? 0 : 1;
    Gather input = assembler_gather(assembler, arguments, finds ? 2 : 0);
    Step *step = assembler_add(assembler, given[NUMBER] ? step_split_pair
                                          : finds       ? step_find_pair
                                          : given[key]  ? step_each_pair_with
                                                        : step_each_pair);
    step->pairs = conjunct->pairs;
    step->input = input;
    step->value = given[key];
    step->row = key;
    step->barrier = !given[NUMBER] && !finds;
    for (uint32_t i = finds ? NUMBER : 0; i < 3; i++)
        if (i != key || !given[key])
            assembler_output(assembler, step, i, arguments[i]);
    assembler_check(assembler);
}

static void assemble_numbering(Assembler *assembler, const Conjunct *conjunct) {
    Gather input = assembler_gather(assembler, conjunct->literal->arguments, 2);
    Step *step = assembler_add(assembler, step_number_pair);
    step->pairs = conjunct->pairs;
    step->input = input;
    step->value = assembler_write(assembler, conjunct->literal->result);
}

bool pairs_describe(Catalog *catalog, const Literal *literal, Conjunct *conjunct) {
    if (literal->kind == OODDL_FUNCTION && literal->function->name == NUMBERING.public.name) {
        *conjunct = (Conjunct){literal, .assemble = assemble_numbering,
                               .pairs = (Pairs *)literal->function};
        return true;
    }
    Entry *entry = literal->predicate ? catalog_entry(catalog, literal->predicate) : NULL;
    if (!entry || !entry->pairs)
        return false;
    *conjunct = (Conjunct){literal, .estimate = &entry->estimate, .assemble = assemble_pair,
                           .pairs = entry->pairs};
    return true;
}
