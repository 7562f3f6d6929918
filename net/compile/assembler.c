#include "net/compile/assembler.h"

Step *assembler_add(Assembler *assembler, StepFunction *run) {
    Step *step = NEW(assembler->heap, Step);
    step->run = run;
    step->net = assembler->net;
    step->buffer.heap = assembler->heap;
    Pipeline *pipeline = assembler->pipeline;
    *(pipeline->last ? &pipeline->last->next : &pipeline->first) = step;
    pipeline->last = step;
    return step;
}

/* False if some live register cannot be held back. */
static bool list_live_registers(const Assembler *assembler, Stage *stage) {
    for (uint32_t i = 0; i < assembler->join->equation->public.variable_count; i++) {
        const Binding *binding = &assembler->bindings[i];
        if (binding->uses && binding->set && binding->narrowed)
            return false;
        if (binding->uses && binding->set)
            VECTOR_PUSH(assembler->heap, stage->sets, binding->set);
        else if (binding->uses && binding->value)
            VECTOR_PUSH(assembler->heap, stage->values, binding->value);
    }
    return assembler->condition_count == 0;
}

static void add_stage(Assembler *assembler, Table *table, Gather key, Relation *written) {
    Stage stage = {0};
    if (key.count == 0 || assembler->awaited_seeks || !list_live_registers(assembler, &stage))
        return;
    Step *step = stage.step = assembler_add(assembler, step_stage);
    step->input = key;
    step->table = table;
    step->relation = written;
    step->stage = *assembler->next_stage = heap_copy(assembler->heap, &stage, sizeof stage);
    assembler->next_stage = &step->stage->next;
}

Step *assembler_add_lookup(Assembler *assembler, StepFunction *run, Table *table, Gather key,
                           Relation *written) {
    if (!assembler->pipeline->taker && !assembler->pipeline->is_small &&
        (!table->of_facts || table->keys.count >= STAGED_ROWS))
        add_stage(assembler, table, key, written);
    Step *step = assembler_add(assembler, run);
    step->input = key;
    step->table = table;
    step->relation = written;
    return step;
}

bool assembler_starts_with(const Assembler *assembler, const Conjunct *conjunct) {
    const Conjunct *conjuncts = assembler->join->conjuncts;
    return conjunct == &conjuncts[1] && conjuncts[0].literal->argument_count == 0;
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
        Step *step =
            assembler_add(assembler, assembler->pipeline->seeks ? step_each_again : step_each);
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
