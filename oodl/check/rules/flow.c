/* Which parts can each rule value have? The program is run on shapes in place of values. A method
 * is run apart for each list of shapes that it is called with, so a function on rules is as
 * polymorphic as its body allows. A variable, a field or a top-level value has one shape for all
 * that it is ever assigned.
 *
 * Before the whole program is checked, the same run starts from one expression and works back from
 * each variable to what has been assigned to it so far. If that tells too little, every other
 * method is checked and run as well, to see what they pass and store.
 */
#include "oodl/check/rules/internal.h"

enum {
    MOST_RUNS = 256 /* of one method; further calls share one */
};

typedef struct {
    Expr *body;
    ValueShape *slots; /* null if it works back */
    ValueShape result;
} AbstractRun;

typedef struct {
    const Expr *expr;
    NameMap seen; /* ranges */
    Compositions compositions;
} Arrivals;

typedef struct {
    Checker *checker;
    Heap *heap;
    ValueShapes shapes;
    bool foresees; /* the program is not all checked */
    bool is_wide;  /* even so, all other methods run */
    bool is_whole; /* nothing was met that may yet get more values */
    bool changed;
    VECTOR(AbstractRun *) runs;
    NameMap runs_by_call, runs_by_source, run_counts;
    AbstractRun *run;
    NameMap passed;         /* to the parameters of methods that are still being checked */
    ValueShape *fields;     /* and top-level values, by number */
    ValueShape stored;      /* in monos, and in the columns of rule values */
    NameMap checked, cases; /* by range */
    NameMap arrivals_by_site;
    VECTOR(Arrivals *) arrivals;
    /* A composition of which one side is still unknown counts as the other. That must wait until no
     * more is to be learnt, or the value would seem able to lack what a call gives it. */
    bool takes_halves;
} RuleValueFlow;

static ValueShape evaluate(RuleValueFlow *flow, Expr *expr);

static void grow(RuleValueFlow *flow, ValueShape *shape, ValueShape more) {
    ValueShape joined = shape_join(&flow->shapes, *shape, more);
    flow->changed |= joined != *shape;
    *shape = joined;
}

static ValueShape *empty_shapes(RuleValueFlow *flow, size_t count) {
    ValueShape *shapes = NEW_ARRAY(flow->heap, ValueShape, count + 1);
    for (size_t i = 0; i <= count; i++)
        shapes[i] = flow->shapes.none;
    return shapes;
}

static bool may_hold_rules(const Type *type) {
    if (type->kind == TYPE_CLASS)
        return type->class->is_case || type->class->children.count > 0;
    for (size_t i = 0; i < type->arguments.count; i++)
        if (may_hold_rules(type->arguments.items[i]))
            return true;
    return type->kind == TYPE_RULES || type->kind == TYPE_ANY || type->kind == TYPE_UNKNOWN ||
           type->kind == TYPE_PARAMETER;
}

static AbstractRun *add_run(RuleValueFlow *flow, Expr *body) {
    AbstractRun *run = NEW(flow->heap, AbstractRun);
    *run = (AbstractRun){body, NULL, flow->shapes.none};
    VECTOR_PUSH(flow->heap, flow->runs, run);
    flow->changed = true;
    return run;
}

/* What an expression elsewhere gives. It may be null, if there is none yet. */
static ValueShape work_back(RuleValueFlow *flow, Expr *source) {
    if (!source) {
        flow->is_whole = false;
        return flow->shapes.none;
    }
    uintptr_t key = (uintptr_t)source;
    AbstractRun *run = name_map_get(&flow->runs_by_source, &key, sizeof key);
    if (!run) {
        run = add_run(flow, source);
        name_map_put(flow->heap, &flow->runs_by_source, &key, sizeof key, run);
    }
    return run->result;
}

static ValueShape *passed_to(RuleValueFlow *flow, const Local *parameter) {
    uintptr_t key = (uintptr_t)parameter;
    ValueShape *shape = name_map_get(&flow->passed, &key, sizeof key);
    if (!shape) {
        shape = empty_shapes(flow, 0);
        name_map_put(flow->heap, &flow->passed, &key, sizeof key, shape);
    }
    return shape;
}

/* `arguments` are those from parameter number `first` on. */
static ValueShape call(RuleValueFlow *flow, Method *method, const ValueShape *arguments,
                       size_t first, size_t count) {
    if (flow->foresees)
        check_method(flow->checker, method);
    for (size_t i = 0; flow->is_wide && !method->body && i < count; i++)
        if (first + i < method->parameters.count)
            grow(flow, passed_to(flow, method->parameters.items[first + i]), arguments[i]);
    if (!method->body)
        return work_back(flow, NULL);
    uint32_t *runs = name_map_get(&flow->run_counts, &method->index, sizeof method->index);
    runs = runs ? runs : NEW(flow->heap, uint32_t);
    name_map_put(flow->heap, &flow->run_counts, &method->index, sizeof method->index, runs);
    ValueShape key[OODDL_MAX_ARITY + 1] = {method->index};
    size_t length = 1;
    for (; length <= first + count; length++)
        key[length] = length > first ? arguments[length - first - 1] : flow->shapes.none;
    AbstractRun *run = name_map_get(&flow->runs_by_call, key, length * sizeof *key);
    if (!run && *runs >= MOST_RUNS) {
        length = 1;
        run = name_map_get(&flow->runs_by_call, key, sizeof *key);
    }
    if (!run) {
        run = add_run(flow, method->body);
        run->slots = empty_shapes(flow, method->slot_count);
        name_map_put(flow->heap, &flow->runs_by_call, key, length * sizeof *key, run);
        ++*runs;
    }
    for (size_t i = 0; i < count; i++)
        grow(flow, &run->slots[first + i], arguments[i]);
    return run->result;
}

static ValueShape evaluate_call(RuleValueFlow *flow, const Expr *expr, const ValueShape *operands) {
    size_t count = expr->operands.count;
    if (flow->foresees) {
        flow->is_whole &= !expr->dispatched || expr->class->children.count == 0;
        return call(flow, expr->method, operands, 0, count);
    }
    ValueShape result = flow->shapes.none;
    for (size_t i = 0; i < expr->targets.count; i++)
        result = shape_join(&flow->shapes, result,
                            call(flow, expr->targets.items[i].method, operands, 0, count));
    return result;
}

static ValueShape evaluate_variable(RuleValueFlow *flow, const Local *variable) {
    if (flow->run->slots)
        return flow->run->slots[variable->slot];
    flow->is_whole &= variable->sources.count > 0 && !variable->mutable;
    ValueShape shape = *passed_to(flow, variable);
    for (size_t i = 0; i < variable->sources.count; i++)
        shape = shape_join(&flow->shapes, shape, work_back(flow, variable->sources.items[i]));
    return shape;
}

static ValueShape evaluate_field(RuleValueFlow *flow, const Field *field, ValueShape object) {
    const Class *owner = field->owner;
    if (owner->is_case) {
        size_t index = 0;
        while (owner->fields.items[index] != field)
            index++;
        return shape_part(&flow->shapes, object, index, owner->fields.count);
    }
    if (!flow->foresees || flow->is_wide)
        return flow->fields[field->number];
    const DeclaredField *member = find_member(owner, field->name);
    flow->is_whole &= !field->mutable;
    return work_back(flow, member ? member->initializer : NULL);
}

static ValueShape evaluate_global(RuleValueFlow *flow, const Global *global) {
    flow->is_whole &= !global->mutable;
    return shape_join(&flow->shapes, flow->fields[global->number],
                      call(flow, global->initializer, NULL, 0, 0));
}

static Compositions cases_of(RuleValueFlow *flow, Value range, Position position) {
    Compositions *cases = name_map_get(&flow->cases, &range, sizeof range);
    if (!cases) {
        cases = NEW(flow->heap, Compositions);
        *cases = check_cases(flow->checker, range_parts(&flow->shapes, range), position);
        name_map_put(flow->heap, &flow->cases, &range, sizeof range, cases);
    }
    return *cases;
}

static void append_compositions(Heap *heap, Compositions *list, Compositions more) {
    for (size_t i = 0; i < more.count; i++)
        VECTOR_PUSH(heap, *list, more.items[i]);
}

static ValueShape checked(RuleValueFlow *flow, ValueShape shape, Position position) {
    Values ranges = shape_ranges(&flow->shapes, shape);
    for (uint32_t i = 0; i < ranges.count; i++) {
        if (!name_map_get(&flow->checked, &ranges.items[i], sizeof(Value)))
            check_range(flow->checker, range_parts(&flow->shapes, ranges.items[i]), position,
                        false);
        name_map_put(flow->heap, &flow->checked, &ranges.items[i], sizeof(Value), flow);
    }
    return shape;
}

static ValueShape evaluate_composition(RuleValueFlow *flow, const Expr *expr,
                                       const ValueShape *operands) {
    ValueShape none = flow->shapes.none;
    if (flow->takes_halves && (operands[0] == none || operands[1] == none))
        return shape_join(&flow->shapes, operands[0], operands[1]);
    return checked(flow, shape_compose(&flow->shapes, operands[0], operands[1]), expr->position);
}

static ValueShape evaluate_part(RuleValueFlow *flow, const RulePart *part, ValueShape rows) {
    grow(flow, &flow->stored, rows);
    RuleParts parts = {&part, 1, 1};
    return checked(flow, shape_of_range(&flow->shapes, parts, parts), part->position);
}

static Arrivals *arrivals_at(RuleValueFlow *flow, const Expr *expr) {
    uintptr_t key = (uintptr_t)expr->rule_site;
    Arrivals *arrivals = name_map_get(&flow->arrivals_by_site, &key, sizeof key);
    if (!arrivals) {
        arrivals = NEW(flow->heap, Arrivals);
        arrivals->expr = expr;
        name_map_put(flow->heap, &flow->arrivals_by_site, &key, sizeof key, arrivals);
        VECTOR_PUSH(flow->heap, flow->arrivals, arrivals);
    }
    return arrivals;
}

static ValueShape evaluate_site(RuleValueFlow *flow, const Expr *expr, ValueShape value) {
    Arrivals *arrivals = arrivals_at(flow, expr);
    Values ranges = shape_ranges(&flow->shapes, value);
    ValueShape result = expr->kind == EXPR_INFER ? flow->stored : flow->shapes.none;
    for (uint32_t i = 0; i < ranges.count; i++) {
        Compositions cases = cases_of(flow, ranges.items[i], expr->position);
        if (!name_map_get(&arrivals->seen, &ranges.items[i], sizeof(Value)))
            append_compositions(flow->heap, &arrivals->compositions, cases);
        name_map_put(flow->heap, &arrivals->seen, &ranges.items[i], sizeof(Value), flow);
        for (size_t j = 0; expr->kind == EXPR_SOLVE && j < cases.count; j++) {
            PartRange solved = solved_range(flow->checker, expr, cases.items[j]);
            result = shape_join(&flow->shapes, result,
                                shape_of_range(&flow->shapes, solved.parts, solved.certain));
        }
    }
    flow->is_whole &= expr->kind == EXPR_SOLVE;
    return result;
}

static ValueShape evaluate_mono(RuleValueFlow *flow, const Expr *expr, const ValueShape *operands) {
    for (size_t i = 1; expr->kind == EXPR_MONO_ADD && i < expr->operands.count; i++)
        grow(flow, &flow->stored, operands[i]);
    if (expr->class->start && !flow->foresees) {
        ValueShape states[] = {flow->stored, flow->stored};
        grow(flow, &flow->stored, call(flow, expr->class->start, NULL, 1, 0));
        grow(flow, &flow->stored, call(flow, expr->class->step, states, 1, 2));
    }
    flow->is_whole = false;
    return flow->stored;
}

/* Where an assignment puts its value; null if that is of no interest. */
static ValueShape *destination(RuleValueFlow *flow, const Expr *expr) {
    if (expr->global || expr->field)
        return &flow->fields[expr->global ? expr->global->number : expr->field->number];
    if (!flow->run->slots)
        return NULL;
    return expr->variable ? &flow->run->slots[expr->variable->slot] : &flow->run->result;
}

static ValueShape evaluate_step(RuleValueFlow *flow, const Expr *expr, ValueShape *operands) {
    const ValueShapes *shapes = &flow->shapes;
    size_t count = expr->operands.count;
    ValueShape result = shapes->none;
    switch (expr->kind) {
    case EXPR_VARIABLE:
        return evaluate_variable(flow, expr->variable);
    case EXPR_GLOBAL:
        return evaluate_global(flow, expr->global);
    case EXPR_FIELD:
        return evaluate_field(flow, expr->field, operands[0]);
    case EXPR_DECLARE:
    case EXPR_ASSIGN:
    case EXPR_SET_FIELD:
    case EXPR_INITIALIZE:
    case EXPR_SET_GLOBAL:
    case EXPR_RETURN:
        if (destination(flow, expr))
            grow(flow, destination(flow, expr), operands[count - 1]);
        return result;
    case EXPR_NEW:
        if (!expr->class->is_case && (!flow->foresees || flow->is_wide))
            call(flow, expr->method, operands, 1, count);
        return expr->class->is_case ? shape_of_tuple(shapes, operands, count) : result;
    case EXPR_CALL:
        return evaluate_call(flow, expr, operands);
    case EXPR_TUPLE:
        return shape_of_tuple(shapes, operands, count);
    case EXPR_PART:
        return shape_part(shapes, operands[0], expr->index, expr->width);
    case EXPR_BLOCK:
    case EXPR_FOR:
        return operands[count - 1];
    case EXPR_INFER:
    case EXPR_SOLVE:
        for (size_t i = 1; i < count; i++)
            grow(flow, &flow->stored, operands[i]);
        return evaluate_site(flow, expr, operands[0]);
    case EXPR_MONO_ADD:
    case EXPR_MONO_READ:
    case EXPR_MONO_KEYS:
        return evaluate_mono(flow, expr, operands);
    default:
        if (expr->rule_part)
            return evaluate_part(flow, expr->rule_part, operands[1]);
        if (is_composition(expr))
            return evaluate_composition(flow, expr, operands);
        for (size_t i = 0; i < count; i++)
            result = shape_join(shapes, result, operands[i]);
        /* A function that gives a node of a Map may have moved its parts anywhere. */
        return expr->kind == EXPR_BUILTIN && expr->type->kind == TYPE_CLASS
                   ? shape_part(shapes, result, 0, 0)
                   : result;
    }
}

/* Looking ahead, only what can give rules is followed, so that nothing else is checked early. */
static bool is_irrelevant(const RuleValueFlow *flow, const Expr *expr) {
    return flow->foresees && !flow->is_wide && !may_hold_rules(expr->type) &&
           (expr->kind == EXPR_CALL || expr->kind == EXPR_GLOBAL || expr->kind == EXPR_FIELD ||
            expr->kind == EXPR_VARIABLE || expr->kind == EXPR_INFER);
}

static ValueShape evaluate(RuleValueFlow *flow, Expr *expr) {
    if (is_irrelevant(flow, expr))
        return flow->shapes.none;
    size_t count = expr->operands.count;
    ValueShape *operands = empty_shapes(flow, count);
    flow->checker->depth++; /* a callee may be checked from here */
    for (size_t i = 0; i < count; i++) {
        if (flow->foresees && expr->rule_part)
            break;
        operands[i] = evaluate(flow, expr->operands.items[i]);
        if (expr->kind == EXPR_FOR && i == 0 && flow->run->slots)
            grow(flow, &flow->run->slots[expr->variable->slot], operands[0]);
    }
    ValueShape shape = evaluate_step(flow, expr, operands);
    flow->checker->depth--;
    heap_release(flow->heap, operands, (count + 1) * sizeof *operands);
    return may_hold_rules(expr->type) ? shape : flow->shapes.none;
}

static void advance(RuleValueFlow *flow, AbstractRun *run) {
    flow->run = run;
    grow(flow, &run->result, evaluate(flow, run->body));
    context_poll(flow->heap->context);
}

/* Calls are found going forward, and results come back going backward. */
static void run_until_stable(RuleValueFlow *flow) {
    while (flow->changed) {
        flow->changed = false;
        for (size_t i = 0; i < flow->runs.count; i++)
            advance(flow, flow->runs.items[i]);
        for (size_t i = flow->runs.count; flow->changed && i-- > 0;)
            advance(flow, flow->runs.items[i]);
    }
}

static RuleValueFlow flow_create(Checker *checker, bool foresees) {
    Heap *heap = heap_create_child(checker->heap);
    RuleValueFlow flow = {checker, heap, shapes_create(checker, heap), foresees, .is_whole = true};
    flow.stored = flow.shapes.none;
    flow.fields = empty_shapes(&flow, checker->tree->field_count);
    return flow;
}

static void call_all_methods(RuleValueFlow *flow) {
    const MethodList *methods = &flow->checker->tree->methods;
    for (size_t i = 0; i < methods->count; i++)
        call(flow, methods->items[i], NULL, methods->items[i]->parameters.count, 0);
}

Compositions foresee_compositions(Checker *checker, Expr *expr, bool widely, bool *whole) {
    RuleValueFlow flow = flow_create(checker, true);
    flow.is_wide = widely;
    if (widely)
        call_all_methods(&flow);
    work_back(&flow, expr);
    run_until_stable(&flow);
    flow.takes_halves = flow.changed = true;
    run_until_stable(&flow);
    Values ranges = shape_ranges(&flow.shapes, work_back(&flow, expr));
    Compositions compositions = {0};
    for (uint32_t i = 0; i < ranges.count; i++)
        append_compositions(checker->heap, &compositions,
                            cases_of(&flow, ranges.items[i], expr->position));
    *whole = flow.is_whole;
    heap_destroy(flow.heap);
    return compositions;
}

void check_rule_values(Checker *checker) {
    const Tree *tree = checker->tree;
    if (!checker->has_rules && tree->rule_parts.count == 0)
        return;
    RuleValueFlow flow = flow_create(checker, false);
    call_all_methods(&flow);
    run_until_stable(&flow);
    for (size_t i = 0; i < tree->rule_parts.count; i++)
        if (tree->rule_parts.items[i]->kind == PART_LITERAL)
            check_literal_safety(checker, tree->rule_parts.items[i]);
    for (size_t i = 0; i < flow.arrivals.count; i++)
        finish_site(checker, flow.arrivals.items[i]->expr, flow.arrivals.items[i]->compositions);
    heap_destroy(flow.heap);
}
