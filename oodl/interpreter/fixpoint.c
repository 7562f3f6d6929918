/* Calls that meet themselves, after figure 2 of Klopp, Erdweg and Pacak: a call that is already
 * running gives its previous result, and is then run again until that result is stable.
 *
 * Their algorithm forgets a call when it returns, and so follows every simple path of a cyclic
 * graph. Here a call runs once in each iteration of the outermost call of its cycle, which is found
 * as in Tarjan's algorithm, and keeps its result when that one is stable. It is still naive: each
 * iteration derives again all that the one before did.
 */
#include "oodl/interpreter/machine.h"

void fixpoint_begin_run(Machine *machine) {
    heap_destroy(machine->run_heap);
    machine->run_heap = NULL;
    machine->run_heap = heap_create_child(machine->heap);
    machine->calls = (NameMap){0};
    machine->open = machine->complete = (CallList){0};
    machine->root = machine->current = NEW(machine->run_heap, TabledCall);
    machine->objects = (Objects){machine->unset, 0};
}

TabledCall *fixpoint_find(Machine *machine, const Method *method, size_t count) {
    VECTOR_RESERVE(machine->heap, machine->stack, machine->stack.count + 3);
    Value *key = machine->stack.items + machine->stack.count - count;
    key[count] = method->original->index;
    key[count + 1] = machine->objects.cells;
    key[count + 2] = machine->objects.allocated;
    size_t size = (count + 3) * sizeof *key;
    TabledCall *call = name_map_get(&machine->calls, key, size);
    /* A cycle may be entered by a copy of the method that lies on none. */
    if (call && method_is_lattice(method))
        call->method = method;
    if (call)
        return call;
    call = NEW(machine->run_heap, TabledCall);
    call->method = method;
    call->result = type_is_unit(method->shape)       ? machine->tree->unit_value
                   : method->shape->kind == TYPE_SET ? machine->empty_set
                                                     : NO_VALUE;
    call->before = machine->objects;
    call->times = small_value(0);
    name_map_put(machine->run_heap, &machine->calls, key, size, call);
    return call;
}

static void rest_on(TabledCall *call, size_t place) {
    call->cyclic = true;
    if (place < call->lowest)
        call->lowest = place;
}

static void begin_iteration(Machine *machine, TabledCall *call) {
    call->phase = CALL_RUNNING;
    call->place = call->lowest = machine->open.count;
    call->grew = false;
    call->additions.count = call->callees.count = 0;
    VECTOR_PUSH(machine->run_heap, machine->open, call);
    machine->objects = call->after = call->before;
}

bool fixpoint_enter(Machine *machine, TabledCall *call, Value *result) {
    const TabledCall *caller = machine->current;
    bool same_heap = caller != machine->root && caller->before.cells == call->before.cells &&
                     caller->before.allocated == call->before.allocated;
    size_t steady = same_heap ? caller->steady : machine->open.count;
    if (machine->level != NO_LEVEL)
        VECTOR_PUSH(machine->run_heap, machine->current->callees, call);
    if (call->phase == CALL_DUE) {
        call->caller = machine->current;
        call->steady = steady;
        machine->current = call;
        begin_iteration(machine, call);
        return true;
    }
    if (call->phase != CALL_COMPLETE)
        rest_on(machine->current, call->place);
    /* A heap that only comes back to where it was oscillates, and has no fixpoint. */
    *result = call->phase == CALL_RUNNING && call->place < steady ? NO_VALUE : call->result;
    machine->objects = call->after;
    return false;
}

/* No result is below `false`, but a call on a cycle is taken for `false` even then. */
static void improve_boolean(const Machine *machine, TabledCall *call, Value outcome) {
    if (outcome == NO_VALUE || call->result == machine->tree->true_value)
        return;
    call->grew |= outcome == machine->tree->true_value;
    call->result = outcome;
}

/* A set may only grow. Any other result is found once. */
static void improve(Machine *machine, const StackFrame *frame, Value outcome) {
    TabledCall *call = frame->call;
    const Method *method = frame->method;
    if (outcome != NO_VALUE && call->result != NO_VALUE && outcome != call->result &&
        (method->shape->kind != TYPE_SET ||
         outcome != machine_apply_builtin(machine, "set_union", method->position,
                                          (Value[]){call->result, outcome}, 2)))
        fail_at(machine->context, method->position,
                "%s has no least fixpoint: it depends on itself, and its result does not just grow",
                method->label);
    call->grew |= outcome != NO_VALUE && outcome != call->result;
    call->result = outcome;
    call->after = machine->objects;
}

/* Takes the call, and all that wait for it, off the open ones. */
static void close_calls(Machine *machine, const TabledCall *leader, CallPhase phase) {
    while (machine->open.count > leader->place) {
        TabledCall *call = machine->open.items[--machine->open.count];
        call->phase = phase;
        if (phase == CALL_COMPLETE)
            VECTOR_PUSH(machine->run_heap, machine->complete, call);
    }
}

bool fixpoint_leave(Machine *machine, const StackFrame *frame, Value outcome) {
    TabledCall *call = frame->call;
    if (method_is_lattice(call->method))
        improve_boolean(machine, call, outcome);
    else
        improve(machine, frame, outcome);
    if (call->lowest < call->place) {
        call->phase = CALL_WAITING;
        rest_on(call->caller, call->lowest);
        call->caller->grew |= call->grew;
    } else if (call->cyclic && call->grew) {
        close_calls(machine, call, CALL_DUE);
        begin_iteration(machine, call);
        return false;
    } else {
        close_calls(machine, call, CALL_COMPLETE);
    }
    machine->current = call->caller;
    return true;
}

Value fixpoint_receive(Machine *machine, const Method *caller, const Expr *call, Value outcome) {
    const TabledCall *callee = machine->returned;
    if (!callee || callee->phase == CALL_COMPLETE || !method_is_lattice(callee->method))
        return outcome;
    if (call->growth != GROWTH_RISING && call_recurs(caller, call))
        fail_at(machine->context, call->position, "the call of %s depends on itself" NOT_MONOTONE,
                callee->method->label);
    return outcome == NO_VALUE ? machine->tree->false_value : outcome;
}
