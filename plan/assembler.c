#include "plan/assembler.h"

Step *assembler_add(Assembler *assembler, StepFunction *run) {
    Step *step = NEW(assembler->heap, Step);
    step->run = run;
    step->net = assembler->net;
    step->buffer.heap = assembler->heap;
    *(assembler->last ? &assembler->last->next : &assembler->first) = step;
    assembler->last = step;
    return step;
}

Binding *assembler_binding(const Assembler *assembler, Argument argument) {
    return argument.kind == OODDL_VARIABLE ? &assembler->bindings[argument.value] : NULL;
}

bool assembler_is_bound(const Assembler *assembler, Argument argument) {
    const Binding *binding = assembler_binding(assembler, argument);
    return binding ? binding->value || binding->set : argument.kind == OODDL_CONSTANT;
}

bool assembler_ignores(const Assembler *assembler, Argument argument) {
    const Binding *binding = assembler_binding(assembler, argument);
    return !assembler_is_bound(assembler, argument) && (!binding || binding->uses == 1);
}

Value *assembler_read(Assembler *assembler, Argument argument) {
    Binding *binding = assembler_binding(assembler, argument);
    if (!binding)
        return heap_copy(assembler->heap, &argument.value, sizeof(Value));
    if (binding->set) {
        Step *step = assembler_add(assembler, step_each);
        step->source = binding->set;
        step->value = binding->value = NEW(assembler->heap, Value);
        binding->set = NULL;
    }
    return binding->value;
}

Gather assembler_gather(Assembler *assembler, const Argument *arguments, uint32_t count) {
    Gather result = {count, NEW_ARRAY(assembler->heap, const Value *, count),
                     NEW_ARRAY(assembler->heap, Value, count)};
    for (uint32_t i = 0; i < count; i++)
        result.sources[i] = assembler_read(assembler, arguments[i]);
    return result;
}

Value *assembler_write(Assembler *assembler, Argument argument) {
    Value *target = NEW(assembler->heap, Value);
    Binding *binding = assembler_binding(assembler, argument);
    if (assembler_is_bound(assembler, argument)) {
        Value *earlier = assembler_read(assembler, argument);
        VECTOR_PUSH(assembler->scratch, assembler->checks, earlier);
        VECTOR_PUSH(assembler->scratch, assembler->checks, target);
    } else if (binding) {
        binding->value = target;
    }
    return target;
}

void assembler_output(Assembler *assembler, Step *step, uint32_t position, Argument argument) {
    if (assembler_ignores(assembler, argument))
        return;
    Output output = {position, assembler_write(assembler, argument)};
    VECTOR_PUSH(assembler->heap, step->outputs, output);
}

void assembler_check(Assembler *assembler) {
    for (size_t i = 0; i < assembler->checks.count; i += 2) {
        Step *step = assembler_add(assembler, step_equal);
        const Value **source = NEW(assembler->heap, const Value *);
        *source = assembler->checks.items[i];
        step->input = (Gather){1, source, NULL};
        step->value = assembler->checks.items[i + 1];
    }
    assembler->checks.count = 0;
}
