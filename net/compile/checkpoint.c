#include "net/compile/checkpoint.h"

#include "net/compile/merge.h"
#include "net/compile/sift.h"

/* A binding stands for every combination of the sets that are still needed. */
typedef struct Counter {
    Step *step, *before;
    Count *count;      /* for the feedback, or null */
    uint64_t *profile; /* or null */
    VECTOR(const Set *) sets;
} Counter;

static void step_count(Step *step) {
    const Counter *counter = step->counter;
    uint64_t tuples = !step->net->tracing;
    for (size_t i = 0; i < counter->sets.count; i++)
        tuples *= counter->sets.items[i]->count;
    if (counter->profile)
        *counter->profile += tuples;
    if (counter->count) {
        counter->count->bindings += tuples > 0;
        counter->count->tuples += tuples;
    }
    step_continue(step);
}

static void add_counter(Assembler *assembler, Count *count, uint64_t *profile) {
    Pipeline *pipeline = assembler->pipeline;
    Counter *counter = NEW(assembler->heap, Counter);
    counter->before = pipeline->last;
    counter->count = count;
    counter->profile = profile;
    counter->step = assembler_add(assembler, step_count);
    counter->step->counter = counter;
    for (uint32_t i = 0; i < assembler->join->equation->public.variable_count; i++)
        if (assembler->bindings[i].uses && assembler->bindings[i].set)
            VECTOR_PUSH(assembler->heap, counter->sets, assembler->bindings[i].set);
    if (!profile)
        VECTOR_PUSH(assembler->heap, pipeline->counters, counter);
    pipeline->counting = true;
}

void assemble_checkpoint(Assembler *assembler, uint32_t place) {
    const Pipeline *pipeline = assembler->pipeline;
    assemble_sift(assembler);
    Count *counts = pipeline->feedback && !pipeline->follows ? pipeline->feedback->counts : NULL;
    if (counts || pipeline->profile)
        add_counter(assembler, counts ? &counts[place] : NULL,
                    pipeline->profile ? &pipeline->profile->passed[place] : NULL);
    if (assembler->join->conjuncts[place].merges)
        assemble_merge(assembler);
}

/* One counter may follow another, so they go out last first. */
void checkpoints_count(Pipeline *pipeline, bool counting) {
    size_t count = pipeline->counters.count;
    for (size_t i = 0; counting != pipeline->counting && i < count; i++) {
        const Counter *counter = pipeline->counters.items[counting ? i : count - 1 - i];
        counter->before->next = counting ? counter->step : counter->step->next;
    }
    pipeline->counting = counting;
}
