#include "plan/checkpoint.h"

#include "plan/profile.h"

/* A binding stands for every combination of the sets that are still needed. */
typedef struct Counter {
    uint64_t *total;
    VECTOR(const Set *) sets;
} Counter;

static void step_count(Step *step) {
    const Counter *counter = step->counter;
    uint64_t tuples = 1;
    for (size_t i = 0; i < counter->sets.count; i++)
        tuples *= counter->sets.items[i]->count;
    *counter->total += step->net->tracing ? 0 : tuples;
    step_continue(step);
}

void assemble_checkpoint(Assembler *assembler, uint32_t place) {
    if (!assembler->pipeline->profile)
        return;
    Counter *counter = assembler_add(assembler, step_count)->counter =
        NEW(assembler->heap, Counter);
    counter->total = &assembler->pipeline->profile->passed[place];
    for (uint32_t i = 0; i < assembler->join->rule->variable_count; i++)
        if (assembler->bindings[i].uses && assembler->bindings[i].set)
            VECTOR_PUSH(assembler->heap, counter->sets, assembler->bindings[i].set);
}
