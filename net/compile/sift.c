#include "net/compile/sift.h"

#include <string.h>

enum {
    FEW_REJECTED = 4 /* with fewer than one in so many, a bitmap is copied and those are cleared */
};

typedef struct Sieve {
    Step *end;
    bool passed;
    VECTOR(Value) kept, rejected;
} Sieve;

/* The last time that the carried variable was a set. */
typedef struct Sifting {
    Step *last;
    Binding bindings[];
} Sifting;

static void step_sifted(Step *step) {
    step->sieve->passed = true;
}

static Set list_as_set(const Set *source, Value *values, size_t count) {
    if (count <= 2 && source->form != SET_HASH && source->form != SET_LIST)
        return (Set){
            .count = (uint32_t)count, .form = SET_PAIR, .pair = {values[0], values[count - 1]}};
    bool ascending = source->form != SET_HASH && source->form != SET_LIST;
    return (Set){
        .count = (uint32_t)count, .form = ascending ? SET_SORTED : SET_LIST, .items = values};
}

static void step_sift(Step *step) {
    Sieve *sieve = step->sieve;
    const Set *source = step->source;
    const Value *values = set_values(source, &step->buffer);
    VECTOR_RESERVE(step_heap(step), sieve->kept, source->count);
    VECTOR_RESERVE(step_heap(step), sieve->rejected, source->count);
    net_spend(step->net, source->count);
    size_t kept = 0;
    size_t rejected = 0;
    for (uint32_t i = 0; i < source->count; i++) {
        sieve->passed = false;
        *step->value = sieve->kept.items[kept] = sieve->rejected.items[rejected] = values[i];
        step_continue(step);
        kept += sieve->passed;
        rejected += !sieve->passed;
    }
    if (kept == 0)
        return;
    Step *end = sieve->end;
    if (rejected == 0) {
        end->set = *source;
    } else if (source->form == SET_BITMAP && rejected * FEW_REJECTED < kept) {
        Set cleared = list_as_set(source, sieve->rejected.items, rejected);
        end->set = set_difference(source, &cleared, &end->buffer);
    } else {
        end->set = list_as_set(source, sieve->kept.items, kept);
    }
    step_continue(end);
}

static void remember(Assembler *assembler) {
    size_t size = assembler->join->equation->public.variable_count * sizeof(Binding);
    if (!assembler->sifting)
        assembler->sifting = heap_allocate(assembler->scratch, sizeof(Sifting) + size);
    assembler->sifting->last = assembler->pipeline->last;
    memcpy(assembler->sifting->bindings, assembler->bindings, size);
}

/* Whether the rest of the join needs nothing else that has been bound or narrowed since. */
static bool has_only_filtered(const Assembler *assembler, const Binding *carried) {
    for (uint32_t i = 0; i < assembler->join->equation->public.variable_count; i++) {
        const Binding *now = &assembler->bindings[i];
        const Binding *then = &assembler->sifting->bindings[i];
        if (now != carried && now->uses && (now->value != then->value || now->set != then->set))
            return false;
    }
    return carried->uses == 1;
}

/* Each value must have run through the filters before the next one starts. */
static void enclose(Assembler *assembler, Step *loop, Binding *carried) {
    for (Step *step = loop; step; step = step->next)
        if (step->run == step_stage)
            step->run = step_continue;
    Step *end = assembler_add(assembler, step_sifted);
    end->sieve = loop->sieve = NEW(assembler->heap, Sieve);
    end->sieve->end = end;
    loop->run = step_sift;
    loop->barrier = true;
    *carried = (Binding){.set = &end->set,
                         .narrowed = true,
                         .of_facts = carried->of_facts,
                         .of_trigger = carried->of_trigger,
                         .uses = carried->uses};
}

void assemble_sift(Assembler *assembler) {
    const Relation *head = assembler->join->head;
    if (head->set_column == NO_COLUMN || head->lattice || assembler->pipeline->taker ||
        assembler->condition_count || assembler->seeks.count)
        return;
    Binding *carried =
        assembler_binding(assembler, assembler->join->head_arguments[head->set_column]);
    if (carried && carried->value && assembler->sifting && has_only_filtered(assembler, carried)) {
        Step *loop = assembler->sifting->last;
        while (loop && !(loop->run == step_each && loop->value == carried->value))
            loop = loop->next;
        if (loop)
            enclose(assembler, loop, carried);
    }
    if (carried && carried->set)
        remember(assembler);
}
