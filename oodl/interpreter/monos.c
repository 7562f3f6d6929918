/* Monos. A read sees all that the run ever adds, so the program is run again and again, each time
 * on the states that the last one left, as tree.h says at MonoGroup. States first only grow. Once
 * they are stable, what an outdated state has put into another is taken out again. */
#include "base/value/number.h"
#include "oodl/interpreter/machine.h"

typedef struct {
    Value input;
    Value times;
} CountedInput;

/* What lies under a mono and some keys: a state of the innermost mono, or the set of next keys. */
struct MonoState {
    Value value;        /* NO_VALUE while it is empty */
    Value earlier;      /* after some earlier round */
    Value grown;        /* when growing had ended */
    const Class *class; /* null for keys */
    Position position;
    Value mono;
    Objects objects; /* a heap in which the mono exists, for its methods to read its fields */
    VECTOR(CountedInput) inputs; /* of this round */
};

static void record(Machine *machine, const Expr *expr, const Value *operands, size_t count) {
    MonoState *state = name_map_get(&machine->monos, operands, count * sizeof *operands);
    if (!state) {
        state = NEW(machine->heap, MonoState);
        state->value = state->earlier = state->grown = NO_VALUE;
        VECTOR_PUSH(machine->heap, machine->unsolved, state);
        name_map_put(machine->heap, &machine->monos, operands, count * sizeof *operands, state);
    }
    state->class = count + 1 == expr->operands.count ? expr->class : NULL;
    state->position = expr->position;
    state->mono = operands[0];
    state->objects = machine->objects;
    VECTOR_PUSH(machine->run_heap, machine->current->additions,
                (MonoAddition){state, operands[count]});
}

void monos_add(Machine *machine, const Expr *expr, const Value *operands) {
    for (size_t count = 1; expr->group->level == machine->level && count < expr->operands.count;
         count++)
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
static void count_call(Machine *machine, TabledCall *call) {
    Value times = call->cyclic || call == machine->root ? small_value(1) : call->times;
    if (times == small_value(0))
        return;
    for (size_t i = 0; i < call->callees.count; i++) {
        TabledCall *callee = call->callees.items[i];
        callee->times = integer_operate(machine->values, INTEGER_ADD, callee->times, times);
    }
    for (size_t i = 0; i < call->additions.count; i++) {
        MonoAddition addition = call->additions.items[i];
        VECTOR_PUSH(machine->heap, addition.state->inputs, (CountedInput){addition.input, times});
    }
}

static Value operate(Machine *machine, const MonoState *state, const char *name, Value left,
                     Value right) {
    return machine_apply_builtin(machine, name, state->position, (Value[]){left, right}, 2);
}

static Value added_set(Machine *machine, const MonoState *state) {
    Value *elements = NEW_ARRAY(machine->run_heap, Value, state->inputs.count);
    for (size_t i = 0; i < state->inputs.count; i++)
        elements[i] = state->inputs.items[i].input;
    return value_set(machine->values, elements, state->inputs.count);
}

static Value added_sum(Machine *machine, const MonoState *state) {
    Value sum = small_value(0);
    for (size_t i = 0; i < state->inputs.count; i++) {
        CountedInput input = state->inputs.items[i];
        Value term = operate(machine, state, "*", input.input, input.times);
        sum = term == NO_VALUE ? sum : operate(machine, state, "+", sum, term);
    }
    return sum;
}

/* An addition that has no result is lost. */
static Value add_once(Machine *machine, const MonoState *state, Value value, Value input) {
    Value next = machine_call(machine, state->class->step, (Value[]){state->mono, value, input}, 3);
    return next == NO_VALUE ? value : next;
}

static Value fold(Machine *machine, const MonoState *state, Value value) {
    for (size_t i = 0; i < state->inputs.count; i++) {
        CountedInput input = state->inputs.items[i];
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

static bool holds_set(const MonoState *state) {
    return !state->class || state->class->mono == MONO_SET;
}

/* The state that this round's additions make, taken alone. */
static Value exact_state(Machine *machine, const MonoState *state) {
    if (state->inputs.count == 0)
        return NO_VALUE;
    if (holds_set(state))
        return added_set(machine, state);
    if (!state->class->start)
        return added_sum(machine, state);
    machine->objects = state->objects;
    Value start = machine_call(machine, state->class->start, &state->mono, 1);
    return start == NO_VALUE ? start : fold(machine, state, start);
}

static Value magnitude(ValueStore *values, Value number) {
    return number_sign(values, number) < 0 ? number_negate(values, number) : number;
}

/* The state that they make together with the old one. */
static Value grown_state(Machine *machine, const MonoState *state) {
    ValueStore *values = machine->values;
    Value old = state->value;
    Value exact = exact_state(machine, state);
    if (old == NO_VALUE || exact == NO_VALUE)
        return old == NO_VALUE ? exact : old;
    if (holds_set(state))
        return operate(machine, state, "set_union", old, exact);
    if (!state->class->start)
        return number_compare(values, magnitude(values, exact), magnitude(values, old)) < 0 ? old
                                                                                            : exact;
    for (size_t i = 0; i < state->inputs.count; i++)
        if (add_once(machine, state, exact, state->inputs.items[i].input) != exact)
            return exact;
    return fold(machine, state, old);
}

/* The states of one level, and the call that adds to them. */
typedef struct {
    uint32_t number;
    const Method *entry;
    const Value *arguments;
    Value (*renew)(Machine *machine, const MonoState *state);
} LevelRun;

/* Whether it has changed any state. */
static bool run_round(Machine *machine, const LevelRun *level) {
    machine->level = level->number;
    machine_set_reporting(machine, false);
    fixpoint_begin_run(machine);
    machine_call(machine, level->entry, level->arguments, level->entry->parameters.count);
    machine->level = NO_LEVEL;
    machine_set_reporting(machine, true);

    count_call(machine, machine->root);
    for (size_t i = machine->complete.count; i-- > 0;)
        count_call(machine, machine->complete.items[i]);
    bool changed = false;
    for (size_t i = 0; i < machine->unsolved.count; i++) {
        MonoState *state = machine->unsolved.items[i];
        Value value = level->renew(machine, state);
        if (value != state->value && state->class)
            machine->context->growing = state->class->name;
        changed |= value != state->value;
        state->value = value;
        state->inputs.count = 0;
    }
    return changed;
}

/* Runs rounds until one changes nothing, and returns true; or until they go in a circle. Comparing
 * with the states after 1, 2, 4, ... rounds finds any. */
static bool settle(Machine *machine, const LevelRun *level) {
    for (size_t rounds = 1; run_round(machine, level); rounds++) {
        bool repeated = rounds > 1;
        for (size_t i = 0; i < machine->unsolved.count; i++) {
            MonoState *state = machine->unsolved.items[i];
            repeated &= state->value == state->earlier;
            if ((rounds & (rounds - 1)) == 0)
                state->earlier = state->value;
        }
        if (repeated)
            return false;
    }
    return true;
}

/* Even a level without feedback is run until it is stable, to take nothing on trust. */
static void solve_level(Machine *machine, LevelRun level) {
    machine->unsolved.count = 0;
    if (!settle(machine, &level))
        fail_at(machine->context, machine->unsolved.items[0]->position,
                "this mono never settles: what is read from it makes it grow and shrink");
    for (size_t i = 0; i < machine->unsolved.count; i++)
        machine->unsolved.items[i]->grown = machine->unsolved.items[i]->value;
    level.renew = exact_state;
    for (size_t round = 0; round < MONO_CLEANING_ROUNDS; round++)
        if (!run_round(machine, &level))
            return;
    for (size_t i = 0; i < machine->unsolved.count; i++)
        machine->unsolved.items[i]->value = machine->unsolved.items[i]->grown;
}

void monos_solve(Machine *machine, const Method *entry, const Value *arguments) {
    for (uint32_t number = 0; number < machine->tree->mono_levels; number++)
        solve_level(machine, (LevelRun){number, entry, arguments, grown_state});
}
