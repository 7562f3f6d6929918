/* Runs expressions on symbolic values. */
#include <string.h>

#include "datalog/functions/functions.h"
#include "oodl/check/laws/symbols.h"

enum {
    DEEPEST_CALL = 16,
    DEEPEST_EXPRESSION = 400
};

typedef struct {
    SymbolicRun *run;
    Prover *prover;
    Symbolic **slots;
    uint32_t calls; /* zero in the run's own method */
    uint32_t depth;
} SymbolicFrame;

/* Null unless the run is still going. */
static Symbolic *execute(SymbolicFrame *frame, const Expr *expr);

static Symbolic *stop(const SymbolicFrame *frame, RunState state) {
    frame->run->state = state;
    return NULL;
}

static Symbolic *boolean(Prover *prover, bool truth) {
    return symbolic_constant(prover, truth ? prover->tree->true_value : prover->tree->false_value);
}

static Symbolic *unit(Prover *prover) {
    return symbolic_create(prover, SYMBOLIC_INSTANCE, NULL, (Symbolics){0});
}

static bool is_true(Prover *prover, Symbolic *condition) {
    condition = symbolic_resolve(condition);
    if (condition->kind == SYMBOLIC_UNKNOWN)
        condition->equal = boolean(prover, prover_decide(prover, 2));
    return symbolic_resolve(condition)->value == prover->tree->true_value;
}

static bool is_null(const Prover *prover, Symbolic *symbolic) {
    symbolic = symbolic_resolve(symbolic);
    return symbolic->kind == SYMBOLIC_CONSTANT && symbolic->value == prover->tree->null_value;
}

static bool is_open_type(const Type *type) {
    return !type || type->kind == TYPE_ANY || type->kind == TYPE_UNKNOWN ||
           type->kind == TYPE_PARAMETER || type->kind == TYPE_NOTHING || type->kind == TYPE_NULL;
}

static bool are_related(const Class *left, const Class *right) {
    return class_extends(left, right) || class_extends(right, left);
}

bool symbolic_may_be(Symbolic *symbolic, const Type *type) {
    symbolic = symbolic_resolve(symbolic);
    if (is_open_type(type))
        return true;
    if (symbolic->class)
        return type->kind == TYPE_CLASS && class_extends(symbolic->class, type->class);
    if (symbolic->kind == SYMBOLIC_INSTANCE)
        return type->kind == TYPE_TUPLE && type->arguments.count == symbolic->parts.count;
    if (symbolic->kind != SYMBOLIC_CONSTANT && symbolic->kind != SYMBOLIC_UNKNOWN)
        return type->kind == (symbolic->kind == SYMBOLIC_SUM ? TYPE_INT : TYPE_SET);
    const Type *own = symbolic->type;
    return is_open_type(own) || (own->kind == type->kind &&
                                 (own->kind != TYPE_CLASS || are_related(own->class, type->class)));
}

/* Decides it, among those of `upper` and of the unknown's own type. Null if it is no object. */
static const Class *class_of(Prover *prover, Symbolic *object, Class *upper) {
    object = symbolic_resolve(object);
    if (object->kind != SYMBOLIC_UNKNOWN || object->class)
        return object->class;
    Class *own = object->type && object->type->kind == TYPE_CLASS ? object->type->class : NULL;
    upper = own && (!upper || class_extends(own, upper)) ? own : upper;
    ClassList classes = {0};
    if (upper && upper->parent)
        class_add_instances(prover->heap, upper, &classes);
    if (classes.count == 0)
        return NULL;
    const Class *class = classes.items[prover_decide(prover, (uint32_t)classes.count)];
    object->class = class;
    if (class->is_case)
        symbolic_expand(prover, object, class, class->part_count);
    return class;
}

static Class *static_class(const Expr *expr) {
    return expr->type->kind == TYPE_CLASS ? expr->type->class : NULL;
}

/* Of what depends on nothing but its operands. */
static Symbolic *opaque(const SymbolicFrame *frame, const Expr *expr, Symbolics operands) {
    const void *origin = expr;
    if (expr->kind == EXPR_BUILTIN)
        origin =
            function_find(frame->prover->tree->extensions, expr->name, (uint32_t)operands.count);
    else if (expr->kind == EXPR_FIELD && !expr->field->stored)
        origin = expr->field;
    return symbolic_unknown(frame->prover, origin ? origin : expr, operands, expr->type);
}

static bool passes_test(SymbolicFrame *frame, const Expr *test, Symbolic *value) {
    Prover *prover = frame->prover;
    const Type *tested = test->tested;
    if (is_null(prover, value))
        return tested->kind == TYPE_CLASS || tested->kind == TYPE_NULL;
    const Class *class = tested->kind == TYPE_CLASS
                             ? class_of(prover, value, static_class(test->operands.items[0]))
                             : NULL;
    if (class)
        return class_extends(class, tested->class);
    value = symbolic_resolve(value);
    if (value->kind == SYMBOLIC_INSTANCE)
        return symbolic_may_be(value, tested);
    return is_true(prover, symbolic_unknown(prover, tested, SYMBOLICS(prover, value), NULL));
}

static Symbolic *part_of(SymbolicFrame *frame, const Expr *expr, Symbolics operands) {
    Prover *prover = frame->prover;
    Symbolic *whole = symbolic_resolve(operands.items[0]);
    if (is_null(prover, whole))
        return stop(frame, RUN_STUCK);
    if (expr->kind == EXPR_PART && whole->kind == SYMBOLIC_UNKNOWN)
        symbolic_expand(prover, whole, NULL, expr->width);
    else if (expr->kind == EXPR_FIELD && expr->field->owner->is_case)
        class_of(prover, whole, expr->field->owner);
    whole = symbolic_resolve(whole);
    size_t index = expr->kind == EXPR_PART ? expr->index : expr->field->part;
    if (whole->kind != SYMBOLIC_INSTANCE || index >= whole->parts.count)
        return opaque(frame, expr, operands);
    Symbolic *part = symbolic_resolve(whole->parts.items[index]);
    if (part->kind == SYMBOLIC_UNKNOWN && !part->type)
        part->type = expr->type;
    return part;
}

static Symbolic *compare(Prover *prover, const char *name, Symbolic *left, Symbolic *right) {
    if (name[0] == '=' || name[0] == '!')
        return boolean(prover, symbolic_equal(prover, left, right) == (name[0] == '='));
    bool weak = name[1] == '=';
    bool swaps = (name[0] == '>') != weak;
    return boolean(prover,
                   symbolic_less(prover, swaps ? right : left, swaps ? left : right) != weak);
}

static Symbolic *sum(Prover *prover, Symbolics parts, int64_t factor) {
    Symbolic *result = symbolic_create(prover, SYMBOLIC_SUM, NULL, parts);
    result->factor = factor;
    return result;
}

static bool is_small(Symbolic *symbolic) {
    symbolic = symbolic_resolve(symbolic);
    return symbolic->kind == SYMBOLIC_CONSTANT && value_is_small(symbolic->value);
}

bool symbolic_is_empty(const Prover *prover, Symbolic *set) {
    set = symbolic_resolve(set);
    return set->kind == SYMBOLIC_CONSTANT && set->value == value_set(prover->tree->values, NULL, 0);
}

static Symbolic *unite(Prover *prover, Symbolics sets) {
    for (size_t i = 0; i < 2; i++)
        if (symbolic_is_empty(prover, sets.items[i]))
            return sets.items[1 - i];
    return symbolic_create(prover, SYMBOLIC_UNION, NULL, sets);
}

static Symbolic *apply(SymbolicFrame *frame, const Expr *builtin, Symbolics operands) {
    Prover *prover = frame->prover;
    const char *name = builtin->name;
    Symbolic *const *items = operands.items;
    if (builtin->type->kind != TYPE_INT || operands.count == 0)
        return strcmp(name, "set_union") == 0 ? unite(prover, operands)
                                              : opaque(frame, builtin, operands);
    if (strcmp(name, "+") == 0 || strcmp(name, "-") == 0)
        return sum(prover, operands, name[0] == '+' ? 1 : -1);
    if (strcmp(name, "min") == 0 || strcmp(name, "max") == 0)
        return items[symbolic_less(prover, items[0], items[1]) == (name[1] == 'a')];
    if (strcmp(name, "abs") == 0)
        return symbolic_less(prover, items[0], symbolic_constant(prover, small_value(0)))
                   ? sum(prover, operands, -1)
                   : items[0];
    for (size_t i = 0; i < 2 && strcmp(name, "*") == 0; i++)
        if (is_small(items[i]))
            return sum(prover, SYMBOLICS(prover, items[1 - i]),
                       small_number(symbolic_resolve(items[i])->value));
    return opaque(frame, builtin, operands);
}

/* Calls */

static void note_loop(void *found, Expr *expr) {
    *(bool *)found |= expr->kind == EXPR_FOR || expr->kind == EXPR_WHILE;
}

static bool is_simple(const Method *method) {
    bool loops = !method->body || method->recursive || method->effects & EFFECTS_STATE;
    if (!loops)
        expr_walk(method->body, note_loop, &loops);
    return !loops;
}

static Symbolic *enter(SymbolicFrame *frame, const Method *method, Symbolics arguments) {
    SymbolicRun *run = frame->run;
    frame->slots = NEW_ARRAY(frame->prover->heap, Symbolic *, method->slot_count + 1);
    for (size_t i = 0; i < arguments.count; i++) {
        const Local *parameter = method->parameters.items[i];
        Symbolic *argument = frame->slots[parameter->slot] = symbolic_resolve(arguments.items[i]);
        if (!symbolic_may_be(argument, parameter->type)) {
            frame->prover->impossible |= !run->strict;
            return stop(frame, RUN_STUCK);
        }
        if (argument->kind == SYMBOLIC_UNKNOWN && is_open_type(argument->type))
            argument->type = parameter->type;
    }
    Symbolic *result = execute(frame, method->body);
    if (run->state != RUN_RETURNED)
        return result;
    run->state = RUN_GOING;
    return run->result;
}

/* A call's value does not follow its arguments here. That it grows with them is proved apart. */
static Symbolic *note_event(SymbolicFrame *frame, const Expr *expr, Symbolics operands) {
    VECTOR_PUSH(frame->prover->heap, frame->run->events, (RunEvent){expr, operands});
    return symbolic_unknown(frame->prover, expr, (Symbolics){0}, expr->type);
}

static Symbolic *call(SymbolicFrame *frame, const Expr *expr, Symbolics arguments) {
    if (call_effects(expr) & (EFFECTS_MONO | EFFECTS_CHANGE))
        return note_event(frame, expr, arguments);
    if (expr->targets.count == 0 ||
        (expr->dispatched && is_null(frame->prover, arguments.items[0])))
        return stop(frame, RUN_STUCK);
    const Method *target = expr->targets.items[0].method;
    if (expr->targets.count > 1) {
        const Class *class = class_of(frame->prover, arguments.items[0], expr->class);
        target = class ? call_target(expr, class) : NULL;
        if (class && !target) {
            frame->prover->impossible |= !frame->run->strict;
            return stop(frame, RUN_STUCK);
        }
    }
    if (!target || !is_simple(target) || frame->calls == DEEPEST_CALL)
        return symbolic_unknown(
            frame->prover,
            target && !(target->effects & EFFECT_READ) ? (void *)target->original : (void *)expr,
            arguments, expr->type);
    return enter(&(SymbolicFrame){frame->run, frame->prover, NULL, frame->calls + 1, frame->depth},
                 target, arguments);
}

/* Loops, which only the run's own method has */

static Symbolic *sample(Prover *prover, Symbolic *subset) {
    Symbolic *set = symbolic_create(prover, SYMBOLIC_SAMPLE, NULL, SYMBOLICS(prover, subset));
    set->origin = set;
    return set;
}

static bool has_gone_through(const SymbolicRun *run, const Expr *loop, Symbolic *set) {
    for (size_t i = 0; i < run->events.count; i++) {
        RunEvent event = run->events.items[i];
        if (event.expr == loop && event.operands.count &&
            symbolic_same(event.operands.items[0], set))
            return true;
    }
    return false;
}

/* Any element, or null if there need be none. Both runs take the same side of a union. */
static Symbolic *choose_element(SymbolicFrame *frame, const Expr *loop, Symbolic *set) {
    Prover *prover = frame->prover;
    for (int64_t depth = 0;; depth++) {
        set = symbolic_resolve(set);
        if (set->kind != SYMBOLIC_UNION && set->kind != SYMBOLIC_SAMPLE)
            break;
        Symbolics place = SYMBOLICS(prover, symbolic_constant(prover, small_value(depth)));
        set = set->parts.items[set->kind == SYMBOLIC_UNION &&
                               is_true(prover, symbolic_unknown(prover, loop, place, NULL))];
    }
    if (set->kind == SYMBOLIC_SINGLETON)
        return set->parts.items[0];
    if (symbolic_is_empty(prover, set) ||
        (frame->run->earlier && !has_gone_through(frame->run->earlier, loop, set)))
        return NULL;
    note_event(frame, loop, SYMBOLICS(prover, set));
    return symbolic_unknown(prover, loop->variable, SYMBOLICS(prover, set), loop->variable->type);
}

static Symbolic *execute_for(SymbolicFrame *frame, const Expr *loop) {
    Prover *prover = frame->prover;
    Symbolic *source = execute(frame, loop->operands.items[0]);
    if (!source)
        return NULL;
    Symbolic *element = frame->slots[loop->variable->slot] = choose_element(frame, loop, source);
    Symbolic *elements = element ? execute(frame, loop->operands.items[1]) : NULL;
    frame->run->state = RUN_GOING;
    return sample(prover,
                  elements ? elements
                           : symbolic_constant(prover, value_set(prover->tree->values, NULL, 0)));
}

/* Only one that runs at most once, as through an Option, can be followed. */
static Symbolic *execute_while(SymbolicFrame *frame, const Expr *loop) {
    for (bool again = false;; again = true) {
        Symbolic *condition = execute(frame, loop->operands.items[0]);
        if (!condition || !is_true(frame->prover, condition))
            return condition ? unit(frame->prover) : NULL;
        if (again && !frame->prover->impossible)
            frame->prover->budget = 0;
        if (!execute(frame, loop->operands.items[1]))
            return NULL;
    }
}

static Symbolic *execute_strict(SymbolicFrame *frame, const Expr *expr, Symbolics operands) {
    Prover *prover = frame->prover;
    switch (expr->kind) {
    case EXPR_CONSTANT:
        return expr->value == prover->tree->unit_value ? unit(prover)
                                                       : symbolic_constant(prover, expr->value);
    case EXPR_VARIABLE:
        return frame->slots[expr->variable->slot]
                   ? frame->slots[expr->variable->slot]
                   : symbolic_unknown(prover, expr->variable, operands, expr->type);
    case EXPR_TUPLE:
        return symbolic_create(prover, SYMBOLIC_INSTANCE, NULL, operands);
    case EXPR_PART:
    case EXPR_FIELD:
        return part_of(frame, expr, operands);
    case EXPR_BUILTIN:
        return apply(frame, expr, operands);
    case EXPR_COMPARE:
        return compare(prover, expr->name, operands.items[0], operands.items[1]);
    case EXPR_NOT:
        return boolean(prover, !is_true(prover, operands.items[0]));
    case EXPR_SET:
        if (operands.count == 1)
            return symbolic_create(prover, SYMBOLIC_SINGLETON, NULL, operands);
        return operands.count ? opaque(frame, expr, operands)
                              : symbolic_constant(prover, value_set(prover->tree->values, NULL, 0));
    case EXPR_UNION:
        return unite(prover, operands);
    case EXPR_NEW:
        return expr->class->is_case
                   ? symbolic_create(prover, SYMBOLIC_INSTANCE, expr->class, operands)
                   : note_event(frame, expr, operands);
    case EXPR_CALL:
        return call(frame, expr, operands);
    case EXPR_TYPE_TEST:
        return boolean(prover, passes_test(frame, expr, operands.items[0]));
    case EXPR_CAST:
        return !expr->tested || passes_test(frame, expr, operands.items[0])
                   ? operands.items[0]
                   : stop(frame, RUN_FAILED);
    case EXPR_BLOCK:
        return operands.items[operands.count - 1];
    case EXPR_DECLARE:
    case EXPR_ASSIGN:
        frame->slots[expr->variable->slot] = operands.items[0];
        return unit(prover);
    case EXPR_RETURN:
        frame->run->result = operands.items[0];
        return stop(frame, RUN_RETURNED);
    case EXPR_SET_FIELD:
    case EXPR_INITIALIZE:
    case EXPR_SET_GLOBAL:
    case EXPR_MONO_ADD:
        note_event(frame, expr, operands);
        return unit(prover);
    default:
        return expr->type->kind == TYPE_NOTHING ? stop(frame, RUN_FAILED)
                                                : opaque(frame, expr, operands);
    }
}

static void forget_assigned(void *data, Expr *expr) {
    SymbolicFrame *frame = data;
    if (expr->kind == EXPR_ASSIGN)
        frame->slots[expr->variable->slot] =
            symbolic_unknown(frame->prover, expr, (Symbolics){0}, expr->variable->type);
}

static Symbolic *execute_kind(SymbolicFrame *frame, const Expr *expr) {
    const SymbolicRun *run = frame->run;
    bool branches = expr->kind == EXPR_FOR || expr->kind == EXPR_WHILE ||
                    (expr->kind == EXPR_IF && expr->effects & EFFECTS_STATE);
    if (branches && frame->calls == 0 && run->may_differ && !run->may_differ(run->data, expr)) {
        expr_walk((Expr *)expr, forget_assigned, frame);
        return note_event(frame, expr, (Symbolics){0});
    }
    if (expr->kind == EXPR_FOR)
        return execute_for(frame, expr);
    if (expr->kind == EXPR_WHILE)
        return execute_while(frame, expr);
    size_t count = expr->operands.count;
    Symbolics operands = {NEW_ARRAY(frame->prover->heap, Symbolic *, count + 1), count, count + 1};
    for (size_t i = 0; i < count; i++) {
        Symbolic *operand = execute(frame, expr->operands.items[i]);
        if (!operand)
            return NULL;
        if (expr->kind == EXPR_IF)
            return execute(frame, expr->operands.items[is_true(frame->prover, operand) ? 1 : 2]);
        operands.items[i] = operand;
    }
    return execute_strict(frame, expr, operands);
}

static Symbolic *raise_value(const SymbolicFrame *frame, const Expr *expr, Symbolic *value) {
    Prover *prover = frame->prover;
    SymbolicRun *run = frame->run;
    bool by_element = run->by_element;
    if (by_element)
        value = symbolic_unknown(prover, run->group, SYMBOLICS(prover, value),
                                 expr->type->arguments.items[0]);
    run->met = true;
    assume_in_lattice(prover, run->group, value);
    value = run->rise ? symbolic_step(prover, run->group, value, run->rise) : value;
    if (!value || !by_element)
        return value ? value : stop(frame, RUN_STUCK);
    return sample(prover,
                  symbolic_create(prover, SYMBOLIC_SINGLETON, NULL, SYMBOLICS(prover, value)));
}

static Symbolic *execute(SymbolicFrame *frame, const Expr *expr) {
    SymbolicRun *run = frame->run;
    if (frame->depth == DEEPEST_EXPRESSION)
        frame->prover->budget = 0;
    if (!prover_step(frame->prover))
        return stop(frame, RUN_STUCK);
    frame->depth++;
    Symbolic *value = execute_kind(frame, expr);
    frame->depth--;
    if (!value || expr != run->raised || frame->calls > 0)
        return value;
    return raise_value(frame, expr, value);
}

Symbolic *run_body(SymbolicRun *run, const Method *method, Symbolics arguments) {
    return enter(&(SymbolicFrame){run, run->prover, NULL, 0, 0}, method, arguments);
}

/* A run in which the method fails is an error anyway, so nothing need hold of it. */
static Symbolic *run_mono_method(Prover *prover, const MonoGroup *group, const Method *method,
                                 Symbolics rest) {
    Symbolic *mono = symbolic_unknown(prover, group->prototype->class, (Symbolics){0}, NULL);
    mono->class = group->prototype->class;
    Symbolics arguments = SYMBOLICS(prover, mono);
    for (size_t i = 0; i < rest.count; i++)
        VECTOR_PUSH(prover->heap, arguments, rest.items[i]);
    SymbolicRun run = {prover, .strict = true};
    Symbolic *state = run_body(&run, method, arguments);
    prover->impossible |= run.state == RUN_FAILED;
    return state;
}

Symbolic *symbolic_step(Prover *prover, const MonoGroup *group, Symbolic *state, Symbolic *input) {
    if (!state || !input)
        return NULL;
    assume_in_lattice(prover, group, input);
    return run_mono_method(prover, group, group->class->step, SYMBOLICS(prover, state, input));
}

Symbolic *symbolic_start(Prover *prover, const MonoGroup *group) {
    return run_mono_method(prover, group, group->class->start, (Symbolics){0});
}

void assume_in_lattice(Prover *prover, const MonoGroup *group, Symbolic *value) {
    Symbolic *start = prover->tree->has_null ? symbolic_start(prover, group) : NULL;
    if (start && !is_null(prover, start))
        symbolic_resolve(value)->not_null = true;
}
