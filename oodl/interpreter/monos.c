/* Monos. A read sees all that the run ever adds, so the program is run again and again, each time
 * on the states that the last one left, as tree.h says at MonoLevel. */
#include "base/value_number.h"
#include "oodl/interpreter/machine.h"

typedef struct {
    Value input;
    Value times;
} Input;

/* What lies under a mono and some keys: a state of the innermost mono, or the set of next keys. */
struct MonoState {
    Value value;        /* NO_VALUE until it is first renewed */
    const Class *class; /* null for keys */
    Position position;
    Value mono;
    Objects objects;      /* a heap in which the mono exists, for its methods to read its fields */
    VECTOR(Input) inputs; /* of this round */
};

typedef VECTOR(MonoState *) StateList;

static void record(Machine *machine, const Expr *expr, const Value *operands, size_t count) {
    MonoState *state = name_map_get(&machine->monos, operands, count * sizeof *operands);
    if (!state) {
        state = NEW(machine->heap, MonoState);
        state->value = NO_VALUE;
        name_map_put(machine->heap, &machine->monos, operands, count * sizeof *operands, state);
    }
    state->class = count + 1 == expr->operands.count ? expr->class : NULL;
    state->position = expr->position;
    state->mono = operands[0];
    state->objects = machine->objects;
    VECTOR_PUSH(machine->run_heap, machine->current->additions, (Addition){state, operands[count]});
}

void monos_add(Machine *machine, const Expr *expr, const Value *operands) {
    for (size_t count = 1; expr->level == machine->level && count < expr->operands.count; count++)
        record(machine, expr, operands, count);
}

Value monos_read(const Machine *machine, const Expr *expr, const Value *operands) {
    const MonoState *state =
        name_map_get(&machine->monos, operands, expr->operands.count * sizeof *operands);
    if (state && state->value != NO_VALUE)
        return state->value;
    if (expr->kind == EXPR_MONO_KEYS || expr->class->mono == MONO_SET)
        return machine->empty_set;
    return expr->class->start ? NO_VALUE : small_value(0);
}

/* A result is remembered, but the call still counts each time that it is made, unless it is cyclic.
 * Its callers were completed after it, so they are counted first. */
static void count_call(Machine *machine, Call *call, StateList *touched) {
    Value times = call->cyclic || call == machine->root ? small_value(1) : call->times;
    if (times == small_value(0))
        return;
    for (size_t i = 0; i < call->callees.count; i++) {
        Call *callee = call->callees.items[i];
        callee->times = integer_operate(machine->values, INTEGER_ADD, callee->times, times);
    }
    for (size_t i = 0; i < call->additions.count; i++) {
        Addition addition = call->additions.items[i];
        if (addition.state->inputs.count == 0)
            VECTOR_PUSH(machine->run_heap, *touched, addition.state);
        VECTOR_PUSH(machine->heap, addition.state->inputs, (Input){addition.input, times});
    }
}

static Value operate(Machine *machine, const MonoState *state, const char *name, Value left,
                     Value right) {
    return machine_apply_builtin(machine, name, state->position, (Value[]){left, right}, 2);
}

static Value renew_set(Machine *machine, const MonoState *state) {
    Value *elements = NEW_ARRAY(machine->run_heap, Value, state->inputs.count);
    for (size_t i = 0; i < state->inputs.count; i++)
        elements[i] = state->inputs.items[i].input;
    Value added = value_set(machine->values, elements, state->inputs.count);
    return state->value == NO_VALUE ? added
                                    : operate(machine, state, "set_union", state->value, added);
}

static Value magnitude(ValueStore *values, Value number) {
    return number_sign(values, number) < 0 ? number_negate(values, number) : number;
}

static Value renew_sum(Machine *machine, const MonoState *state) {
    ValueStore *values = machine->values;
    Value sum = small_value(0);
    for (size_t i = 0; i < state->inputs.count; i++) {
        Input input = state->inputs.items[i];
        Value term = operate(machine, state, "*", input.input, input.times);
        sum = term == NO_VALUE ? sum : operate(machine, state, "+", sum, term);
    }
    bool shrinks = state->value != NO_VALUE && number_compare(values, magnitude(values, sum),
                                                              magnitude(values, state->value)) < 0;
    return shrinks ? state->value : sum;
}

/* An addition that has no result is lost. */
static Value add_once(Machine *machine, const MonoState *state, Value value, Value input) {
    Value next = machine_call(machine, state->class->step, (Value[]){state->mono, value, input}, 3);
    return next == NO_VALUE ? value : next;
}

static Value fold(Machine *machine, const MonoState *state, Value value) {
    for (size_t i = 0; i < state->inputs.count; i++) {
        Input input = state->inputs.items[i];
        int64_t times;
        if (!value_to_int64(machine->values, input.times, &times))
            times = INT64_MAX;
        for (Value last = NO_VALUE; times > 0 && value != last; times--) {
            last = value;
            value = add_once(machine, state, value, input.input);
        }
    }
    return value;
}

static Value renew_user_mono(Machine *machine, const MonoState *state) {
    machine->objects = state->objects;
    Value start = machine_call(machine, state->class->start, &state->mono, 1);
    if (start == NO_VALUE)
        return NO_VALUE;
    Value folded = fold(machine, state, start);
    for (size_t i = 0; i < state->inputs.count; i++)
        if (add_once(machine, state, folded, state->inputs.items[i].input) != folded)
            return folded;
    return state->value == NO_VALUE ? folded : fold(machine, state, state->value);
}

/* Whether any state has changed. */
static bool renew_states(Machine *machine) {
    StateList touched = {0};
    count_call(machine, machine->root, &touched);
    for (size_t i = machine->complete.count; i-- > 0;)
        count_call(machine, machine->complete.items[i], &touched);
    bool changed = false;
    for (size_t i = 0; i < touched.count; i++) {
        MonoState *state = touched.items[i];
        const Class *class = state->class;
        Value value = !class || class->mono == MONO_SET ? renew_set(machine, state)
                      : class->start                    ? renew_user_mono(machine, state)
                                                        : renew_sum(machine, state);
        if (value != state->value && class)
            machine->context->growing = class->name;
        changed |= value != state->value;
        state->value = value;
        state->inputs.count = 0;
    }
    return changed;
}

/* A level without feedback is run twice too: the interpreter takes no more on trust than it must.
 */
void monos_solve(Machine *machine, const Method *entry, const Value *arguments, size_t count) {
    for (uint32_t level = 0; level < machine->tree->levels.count; level++) {
        do {
            machine->level = level;
            machine_set_reporting(machine, false);
            fixpoint_begin_run(machine);
            machine_call(machine, entry, arguments, count);
            machine->level = NO_LEVEL;
            machine_set_reporting(machine, true);
        } while (renew_states(machine));
    }
}
