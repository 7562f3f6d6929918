/* From a query to a call, and from the call's value to the query's answers. */
#include "oodl/interpreter/interpreter.h"

#include <string.h>

#include "oodl/interpreter/machine.h"

typedef struct {
    Machine machine;
    const Query *query;
    const CompiledQuery *compiled;
    ooddl_sink *sink;
} Interpretation;

static void prepare(Machine *machine) {
    const Tree *tree = machine->tree;
    ValueStore *values = machine->values;
    machine->tuple_functor = value_functor(values, tree->unit_value);
    machine->empty_set = value_set(values, (Value[]){NO_VALUE}, 0);
    machine->unset = value_constant(values, "#");
    machine->quiet_evaluator = evaluator_create(machine->heap, values, tree->extensions);
    VECTOR_RESERVE(machine->heap, machine->stack, 1);
    for (size_t i = 0; i < tree->classes.count; i++) {
        Class *class = tree->classes.items[i];
        name_map_put(machine->heap, &machine->classes, &class->functor, sizeof(Value), class);
    }
    machine->recursive = NEW_ARRAY(machine->heap, bool, tree->methods.count);
    for (size_t i = 0; i < tree->methods.count; i++)
        machine->recursive[tree->methods.items[i]->original->index] |=
            tree->methods.items[i]->recursive;
}

static Value run(Machine *machine, const Method *function, const Value *arguments) {
    size_t count = function->parameters.count;
    machine->context->growing = function->label;
    monos_solve(machine, function->entry, arguments);
    fixpoint_begin_run(machine);
    return machine_call(machine, function->entry, arguments, count);
}

static const Method *queried_function(const Interpretation *request) {
    const Machine *machine = &request->machine;
    const MethodList *methods = &machine->tree->methods;
    for (size_t i = 0; i < methods->count; i++) {
        const Method *method = methods->items[i];
        if (method->kind == METHOD_FUNCTION && method->entry &&
            !request->compiled->predicate->query &&
            strcmp(method->name, request->compiled->predicate->label) == 0)
            return method;
    }
    fail_at(machine->context, request->query->position,
            "the interpreter answers only a call of one top-level function\n"
            "its arguments must be constants, and its results constants or distinct variables");
}

/* Completes the row with a result, and passes it on if the query asks for it. */
static void answer(const Interpretation *request, Value *row, size_t first, const Type *type,
                   Value value) {
    const Machine *machine = &request->machine;
    size_t width = request->compiled->predicate->arity - first;
    const Value *parts = width > 1 ? machine_tuple_parts(machine, value, width) : &value;
    for (size_t i = 0; i < width; i++) {
        const Type *part_type = width > 1 ? type->arguments.items[i] : type;
        row[first + i] = parts ? parts[i] : NO_VALUE;
        if (parts && !request->compiled->predicate->helper) /* else it gives OODL's own value */
            row[first + i] = column_from_value(machine, part_type, parts[i]);
        Value wanted = request->compiled->arguments[first + i];
        if (!parts || (wanted != NO_VALUE && wanted != row[first + i]))
            return;
    }
    request->sink->answer(request->sink, row, OODDL_TRUE);
}

static void answer_call(Interpretation *request) {
    Machine *machine = &request->machine;
    const Method *function = queried_function(request);
    size_t count = function->parameters.count;
    Value *arguments = NEW_ARRAY(machine->heap, Value, count + 1);
    Value *row = NEW_ARRAY(machine->heap, Value, request->compiled->predicate->arity + 1);
    for (size_t i = 0; i < count; i++) {
        row[i] = request->compiled->arguments[i];
        arguments[i] = column_to_value(machine, function->parameters.items[i]->type, row[i]);
        if (arguments[i] == NO_VALUE)
            return;
    }
    Value result = run(machine, function, arguments);
    const Type *type = function->result;
    if (type->kind == TYPE_SET && machine_is_set(machine, result)) {
        Values elements = value_parts(machine->values, result);
        for (uint32_t i = 0; i < elements.count; i++)
            answer(request, row, count, type->arguments.items[0], elements.items[i]);
    } else if (type->kind != TYPE_SET && result != NO_VALUE) {
        answer(request, row, count, type, result);
    }
}

static void serve(void *data) {
    Interpretation *request = data;
    prepare(&request->machine);
    if (!request->query->is_main) {
        answer_call(request);
        return;
    }
    Value result = run(&request->machine, request->machine.tree->main, NULL);
    if (result != NO_VALUE)
        request->sink->answer(request->sink, &result, OODDL_TRUE);
}

void interpret(const InterpreterHost *host, Heap *heap, const Query *query,
               const CompiledQuery *compiled, ooddl_sink *sink) {
    Context *context = heap->context;
    Interpretation request = {{.host = host,
                               .tree = host->tree,
                               .context = context,
                               .values = host->tree->values,
                               .heap = heap_create_child(heap),
                               .reports = true,
                               .on_warning = context->on_warning,
                               .level = NO_LEVEL},
                              query,
                              compiled,
                              sink};
    Status status = context_protect(context, serve, &request);
    context->on_warning = request.machine.on_warning;
    if (request.machine.quiet_evaluator)
        evaluator_close(request.machine.quiet_evaluator);
    heap_destroy(request.machine.heap);
    if (status != STATUS_OK)
        context_rethrow(context);
}
