#include "datalog/functions/evaluator.h"

#include <string.h>

#include "datalog/functions/pattern.h"

static void create_states(Evaluator *evaluator) {
    Extensions extensions = evaluator->extensions;
    size_t count = 0;
    while (extensions && extensions[count])
        count++;
    evaluator->states = NEW_ARRAY(evaluator->heap, void *, count);
    for (size_t i = 0; i < count; i++)
        if (extensions[i]->create_state)
            evaluator->states[i] = extensions[i]->create_state(evaluator->heap, evaluator->values);
}

Evaluator *evaluator_create(Heap *heap, ValueStore *values, Extensions extensions) {
    Evaluator *evaluator = NEW(heap, Evaluator);
    evaluator->heap = heap;
    evaluator->values = values;
    evaluator->extensions = extensions;
    evaluator->text = text_create(heap);
    evaluator->top = value_constant(values, "Top");
    create_states(evaluator);
    evaluator->tuple_functor = value_string(values, "", 0);
    evaluator->interval_functor = value_string(values, "Interval", strlen("Interval"));
    return evaluator;
}

void evaluator_close(Evaluator *evaluator) {
    pattern_cache_clear(&evaluator->patterns);
}

int evaluator_compare(Evaluator *evaluator, Value left, Value right) {
    for (Extensions table = evaluator->extensions; table && *table; table++)
        if ((*table)->compare)
            return (*table)->compare(evaluator, left, right);
    return value_compare(evaluator->values, left, right);
}
