/* The order of evaluation: branches, loops, comprehensions and calls. */
#include <string.h>

#include "oodl/interpreter/machine.h"

enum {
    POLL_STEPS = 1 << 10
};

static void push(Machine *machine, Value value) {
    VECTOR_PUSH(machine->heap, machine->stack, value);
}

static Value pop(Machine *machine) {
    return machine->stack.items[--machine->stack.count];
}

static StackFrame *current_frame(const Machine *machine) {
    return &machine->frames.items[machine->frames.count - 1];
}

static Value *variables(const Machine *machine) {
    return machine->stack.items + current_frame(machine)->slots;
}

/* This may move the tasks, so it is the last thing that a step does. */
static void begin(Machine *machine, const Expr *expr) {
    VECTOR_PUSH(machine->heap, machine->tasks, (Task){expr, 0, machine->stack.count});
}

static void finish(Machine *machine, Value value) {
    machine->stack.count = machine->tasks.items[--machine->tasks.count].base;
    push(machine, value);
}

/* Replaces the top `count` values of the stack, in due course, by the method's result on them. */
static void invoke(Machine *machine, const Method *method, size_t count) {
    size_t slots = machine->stack.count - count;
    TabledCall *call = NULL;
    if (machine->recursive[method->original->index]) {
        call = fixpoint_find(machine, method, count);
        Value result;
        if (!fixpoint_enter(machine, call, &result)) {
            machine->returned = call;
            machine->stack.count = slots;
            push(machine, result);
            return;
        }
        machine->context->growing = method->label;
    }
    VECTOR_PUSH(machine->heap, machine->frames,
                (StackFrame){method, slots, machine->tasks.count, call});
    VECTOR_PUSH(machine->heap, machine->tasks, (Task){NULL, 0, slots});
    while (machine->stack.count < slots + method->slot_count)
        push(machine, NO_VALUE);
    begin(machine, method->body);
}

static void end_frame(Machine *machine) {
    const StackFrame *frame = current_frame(machine);
    Value outcome = pop(machine);
    machine->stack.count = frame->slots + frame->method->slot_count;
    if (frame->call && !fixpoint_leave(machine, frame, outcome)) {
        begin(machine, frame->method->body);
        return;
    }
    machine->returned = frame->call;
    machine->frames.count--;
    finish(machine, frame->call ? frame->call->result : outcome);
}

/* The call is over. */
static void finish_call(Machine *machine, const Expr *call, Value outcome) {
    outcome = fixpoint_receive(machine, current_frame(machine)->method, call, outcome);
    if (outcome == NO_VALUE && call_is_sure(current_frame(machine)->method, call))
        outcome =
            call->method->shape->kind == TYPE_SET ? machine->empty_set : machine->tree->unit_value;
    finish(machine, outcome);
}

static void make_call(Machine *machine, const Expr *call, const Value *operands) {
    const Class *class = call->dispatched ? machine_class_of(machine, operands[0]) : NULL;
    const Method *method = call_target(call, class);
    if (method) {
        invoke(machine, method, call->operands.count);
        return;
    }
    machine_refuse_receiver(machine, call, operands[0]);
    finish(machine, call->detached ? machine->tree->unit_value : NO_VALUE);
}

/* Leaves the object on the stack twice, before the arguments: as the result, and as `this`. */
static void construct(Machine *machine, const Expr *creation, size_t base) {
    size_t count = creation->operands.count;
    VECTOR_RESERVE(machine->heap, machine->stack, base + count + 2);
    Value *operands = machine->stack.items + base;
    const Class *class = creation->class;
    Value object = class->is_case
                       ? value_term(machine->values, class->functor, operands, (uint32_t)count)
                       : objects_allocate(machine, class);
    memmove(operands + 2, operands, count * sizeof *operands);
    operands[0] = operands[1] = object;
    machine->stack.count += 2;
    invoke(machine, call_target(creation, class), count + 1);
}

static void read_mono(Machine *machine, const Expr *read, size_t base) {
    Value state = monos_read(machine, read, machine->stack.items + base);
    if (state != NO_VALUE) {
        finish(machine, state);
        return;
    }
    machine->stack.count = base + 1;
    invoke(machine, read->class->start, 1);
}

/* All the operands have values. */
static void act(Machine *machine, const Expr *expr, size_t base) {
    const Value *operands = machine->stack.items + base;
    bool on_mono =
        expr->kind == EXPR_MONO_ADD || expr->kind == EXPR_MONO_READ || expr->kind == EXPR_MONO_KEYS;
    if (on_mono && operands[0] == machine->tree->null_value) {
        finish(machine, machine_refuse_receiver(machine, expr, operands[0]));
        return;
    }
    switch (expr->kind) {
    case EXPR_VARIABLE:
        finish(machine, variables(machine)[expr->variable->slot]);
        break;
    case EXPR_DECLARE:
    case EXPR_ASSIGN:
        variables(machine)[expr->variable->slot] = operands[0];
        finish(machine, machine->tree->unit_value);
        break;
    case EXPR_INITIALIZE:
        if (!expr->field->owner->is_case)
            objects_initialize(machine, variables(machine)[0], expr->field, operands[0]);
        finish(machine, machine->tree->unit_value);
        break;
    case EXPR_RETURN:
        machine->tasks.count = current_frame(machine)->task + 1;
        break;
    case EXPR_CALL:
        make_call(machine, expr, operands);
        break;
    case EXPR_NEW:
        construct(machine, expr, base);
        break;
    case EXPR_MONO_ADD:
        monos_add(machine, expr, operands);
        finish(machine, machine->tree->unit_value);
        break;
    case EXPR_MONO_READ:
    case EXPR_MONO_KEYS:
        read_mono(machine, expr, base);
        break;
    case EXPR_INFER:
    case EXPR_SOLVE:
        finish(machine, rule_sets_evaluate(machine, expr, operands));
        break;
    default:
        finish(machine, machine_operate(machine, expr, operands));
    }
}

/* A method that the expression invoked has returned. */
static void resume(Machine *machine, const Expr *expr) {
    Value outcome = pop(machine);
    if (expr->kind == EXPR_CALL)
        finish_call(machine, expr, outcome);
    else
        finish(machine, expr->kind == EXPR_NEW && outcome != NO_VALUE ? pop(machine) : outcome);
}

/* On the stack lie the source, and the elements found so far. */
static void step_for(Machine *machine, const Expr *loop, size_t done, size_t base) {
    Value found = done > 0 ? pop(machine) : NO_VALUE;
    if (machine_is_set(machine, found)) {
        Values elements = value_parts(machine->values, found);
        for (uint32_t i = 0; i < elements.count; i++)
            push(machine, elements.items[i]);
    }
    Value *own = machine->stack.items + base;
    Values source =
        value_parts(machine->values, machine_is_set(machine, own[0]) ? own[0] : machine->empty_set);
    if (done == source.count) {
        finish(machine, value_set(machine->values, own + 1, machine->stack.count - base - 1));
        return;
    }
    variables(machine)[loop->variable->slot] = source.items[done];
    begin(machine, loop->operands.items[1]);
}

/* Whether the variables and the heap are as they were after an earlier turn of the loop. A copy of
 * them is put on the stack whenever the number of turns has doubled, which finds any cycle. */
static bool loop_meets_itself(Machine *machine, size_t turns, size_t base) {
    size_t count = current_frame(machine)->method->slot_count;
    const Value *copy = machine->stack.items + base;
    if (turns > 1 && memcmp(copy, variables(machine), count * sizeof *copy) == 0 &&
        copy[count] == machine->objects.cells && copy[count + 1] == machine->objects.allocated)
        return true;
    if ((turns & (turns - 1)) == 0) {
        machine->stack.count = base;
        for (size_t i = 0; i < count; i++)
            push(machine, variables(machine)[i]);
        push(machine, machine->objects.cells);
        push(machine, machine->objects.allocated);
    }
    return false;
}

/* Odd steps follow the condition, and even ones the body. */
static void step_while(Machine *machine, const Expr *loop, size_t step, size_t base) {
    Value last = pop(machine);
    if (step % 2 == 1 && last != machine->tree->true_value)
        finish(machine, machine->tree->unit_value);
    else if (step % 2 == 0 && loop_meets_itself(machine, step / 2, base))
        finish(machine, NO_VALUE);
    else
        begin(machine, loop->operands.items[step % 2]);
}

static void take_step(Machine *machine) {
    Task *task = &machine->tasks.items[machine->tasks.count - 1];
    const Expr *expr = task->expr;
    if (!expr) {
        end_frame(machine);
        return;
    }
    size_t step = task->step++;
    size_t count = expr->operands.count;
    Value last = step > 0 ? machine->stack.items[machine->stack.count - 1] : small_value(0);
    if (expr->kind == EXPR_FOR && step > 0 && (step > 1 || last != NO_VALUE))
        step_for(machine, expr, step - 1, task->base);
    else if (expr->kind != EXPR_WHILE && step > count)
        resume(machine, expr);
    else if (last == NO_VALUE || (expr->kind == EXPR_IF && step == 2))
        finish(machine, last);
    else if (expr->kind == EXPR_IF && step == 1)
        begin(machine, expr->operands.items[last == machine->tree->true_value ? 1 : 2]);
    else if (expr->kind == EXPR_WHILE && step > 0)
        step_while(machine, expr, step, task->base);
    else if (step < count)
        begin(machine, expr->operands.items[step]);
    else
        act(machine, expr, task->base);
}

Value machine_call(Machine *machine, const Method *method, const Value *arguments, size_t count) {
    size_t waiting = machine->tasks.count;
    for (size_t i = 0; i < count; i++)
        push(machine, arguments[i]);
    invoke(machine, method, count);
    while (machine->tasks.count > waiting) {
        if (++machine->steps % POLL_STEPS == 0)
            context_poll(machine->context);
        take_step(machine);
    }
    return pop(machine);
}
