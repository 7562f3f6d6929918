#include "oodl/interpreter/well_founded.h"

#include <string.h>

typedef struct {
    const Predicate *predicate;
    const Value *arguments;
} Call;

/* The first step has the most rows, and so meets every negated call that a later one does. */
typedef struct {
    Heap *heap;
    VECTOR(Call) calls;
    NameMap known_calls;
} Alternation;

typedef struct Step Step;
struct Step {
    LeastModel model;
    Alternation *alternation;
    Step *before; /* null for the first */
};

/* The predicate's index, and then its inputs. Returns the size. */
static size_t spell_call(Value *key, const Predicate *predicate, const Value *call) {
    key[0] = predicate->index;
    for (uint32_t i = 0; i < predicate->arity; i++)
        key[i + 1] = predicate->columns[i]->input ? call[i] : NO_VALUE;
    return (predicate->arity + 1) * sizeof *key;
}

static void note_call(Alternation *alternation, const Predicate *predicate, const Value *call) {
    Value key[OODDL_MAX_ARITY + 1];
    size_t size = spell_call(key, predicate, call);
    if (name_map_get(&alternation->known_calls, key, size))
        return;
    Value *kept = heap_copy(alternation->heap, key, size);
    name_map_put(alternation->heap, &alternation->known_calls, key, size, kept);
    VECTOR_PUSH(alternation->heap, alternation->calls, (Call){predicate, kept + 1});
}

static TupleList assume(LeastModel *model, const Predicate *predicate, const Value *call) {
    const Step *step = (Step *)model;
    if (step->before)
        return model_rows(&step->before->model, predicate, call);
    note_call(step->alternation, predicate, call);
    return (TupleList){0};
}

static Step *take_step(Alternation *alternation, LeastModel *two_valued, Step *before) {
    Heap *heap = heap_create_child(alternation->heap);
    Step *step = NEW(heap, Step);
    *step =
        (Step){{heap, two_valued->evaluator, two_valued->program, two_valued->facts,
                two_valued->data, two_valued->depth, .two_valued = two_valued, .assume = assume},
               alternation,
               before};
    for (size_t i = 0; i < alternation->calls.count; i++)
        model_rows(&step->model, alternation->calls.items[i].predicate,
                   alternation->calls.items[i].arguments);
    return step;
}

static size_t count_rows(Step *step) {
    size_t count = 0;
    for (size_t i = 0; i < step->alternation->calls.count; i++) {
        Call call = step->alternation->calls.items[i];
        count += model_rows(&step->model, call.predicate, call.arguments).count;
    }
    return count;
}

static FoundedRows sort_rows(Heap *heap, Step *under, Call call) {
    size_t size = call.predicate->arity * sizeof(Value);
    TupleList certain = model_rows(&under->model, call.predicate, call.arguments);
    TupleList possible = model_rows(&under->before->model, call.predicate, call.arguments);
    NameMap is_certain = {0};
    for (size_t i = 0; i < certain.count; i++)
        name_map_put(under->model.heap, &is_certain, certain.items[i], size, under);
    FoundedRows rows = {0};
    for (size_t i = 0; i < possible.count; i++) {
        TupleList *list =
            name_map_get(&is_certain, possible.items[i], size) ? &rows.certain : &rows.undefined;
        VECTOR_PUSH(heap, *list, heap_copy(heap, possible.items[i], size + sizeof(Value)));
    }
    return rows;
}

static FoundedRows alternate(LeastModel *model, const Predicate *predicate, const Value *call) {
    Alternation alternation = {.heap = heap_create_child(model->heap)};
    note_call(&alternation, predicate, call);
    Step *under = take_step(&alternation, model, take_step(&alternation, model, NULL));
    for (size_t count = 0; count < count_rows(under);) {
        count = count_rows(under);
        Step *next = take_step(&alternation, model, take_step(&alternation, model, under));
        heap_destroy(under->before->model.heap);
        heap_destroy(under->model.heap);
        under = next;
    }
    FoundedRows rows = sort_rows(model->heap, under, alternation.calls.items[0]);
    heap_destroy(alternation.heap);
    return rows;
}

FoundedRows founded_rows(LeastModel *model, const Predicate *predicate, const Value *call) {
    if (!predicate->component->three_valued)
        return (FoundedRows){.certain = model_rows(model, predicate, call)};
    Value key[OODDL_MAX_ARITY + 1];
    size_t size = spell_call(key, predicate, call);
    FoundedRows *known = name_map_get(&model->founded, key, size);
    if (!known) {
        FoundedRows rows = alternate(model, predicate, call);
        known = heap_copy(model->heap, &rows, sizeof rows);
        name_map_put(model->heap, &model->founded, key, size, known);
    }
    return *known;
}
