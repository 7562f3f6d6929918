#include "net/compile/merge.h"

#include "net/order/measure.h"

enum {
    FIRST_CHECK = TUNED(1 << 16, 4), /* bindings */
    /* Duplicates come late. One in so many must have come while the cache has filled a part of its
     * room, and then when it is full. */
    EARLY_PART = 16,
    EARLY_RARITY = 50,
    FULL_RARITY = 4
};

typedef struct Merger {
    const Join *join;
    Table seen;
    uint64_t offered; /* tuples, since it was last emptied */
    uint64_t bindings, next_check;
} Merger;

static void step_pass(Step *step) {
    if (step->source)
        step->set = *step->source;
    step_continue(step);
}

static void check(Step *step) {
    Merger *merger = step->merger;
    uint64_t weight = merger->seen.keys.count + merger->seen.tuple_count / ELEMENTS_PER_ROW;
    uint64_t room = FIRST_CHECK + measure_inputs(merger->join) + measure_weight(merger->join->head);
    uint64_t duplicates = merger->offered - merger->seen.tuple_count;
    bool full = weight >= room;
    merger->next_check = merger->bindings + FIRST_CHECK;
    if (weight * EARLY_PART >= room &&
        duplicates * (full ? FULL_RARITY : EARLY_RARITY) < merger->offered)
        step->run = step_pass;
    if (full || step->run == step_pass) {
        table_clear(&merger->seen);
        merger->offered = 0;
    }
}

static void step_merge(Step *step) {
    Merger *merger = step->merger;
    if (step->net->tracing) {
        step_pass(step);
        return;
    }
    Table *seen = &merger->seen;
    Set offered = step->source ? *step->source : set_of_one(step->value ? *step->value : UNIT);
    uint32_t row = table_add_row(seen, gather(&step->input));
    Set *known = &seen->sets.items[row];
    step->set = set_difference(&offered, known, &step->buffer);
    set_add_all(seen->heap, known, &step->set, &seen->buffer);
    seen->tuple_count += step->set.count;
    merger->offered += offered.count;
    if (++merger->bindings >= merger->next_check)
        check(step);
    if (step->set.count)
        step_continue(step);
}

void merges_release(const Pipeline *pipeline) {
    for (Step *step = pipeline->first; step; step = step->next) {
        if (step->run == step_merge) {
            table_clear(&step->merger->seen);
            step->run = step_pass;
        }
    }
}

/* Of the sets that are still needed, the one that the head carries, or else any; or null. */
static Binding *choose_held(const Assembler *assembler) {
    const Join *join = assembler->join;
    Binding *held =
        join->head->set_column == NO_COLUMN
            ? NULL
            : assembler_binding(assembler, join->head_arguments[join->head->set_column]);
    for (uint32_t i = 0; !(held && held->set) && i < join->equation->public.variable_count; i++)
        held = assembler->bindings[i].uses ? &assembler->bindings[i] : NULL;
    return held && held->set ? held : NULL;
}

/* The key is the variables that are still needed. The element is one that is held as a set, or else
 * the last of them. */
void assemble_merge(Assembler *assembler) {
    VECTOR(Argument) key = {0};
    Binding *held = choose_held(assembler);
    for (uint32_t i = 0; i < assembler->join->equation->public.variable_count; i++) {
        const Binding *binding = &assembler->bindings[i];
        if (binding->uses && binding != held && (binding->value || binding->set))
            VECTOR_PUSH(assembler->scratch, key, variable_argument(i));
    }
    Value *element = !held && key.count ? assembler_read(assembler, key.items[--key.count]) : NULL;
    Gather input = assembler_gather(assembler, key.items, (uint32_t)key.count);
    Step *step = assembler_add(assembler, step_merge);
    step->input = input;
    step->value = element;
    step->barrier = true;
    step->merger = NEW(assembler->heap, Merger);
    *step->merger = (Merger){assembler->join, table_create(assembler->heap, input.count),
                             .next_check = FIRST_CHECK};
    if (held) {
        step->source = held->set;
        held->set = &step->set;
        held->narrowed = true;
    }
}
