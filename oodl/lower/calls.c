/* Calls, and the predicates of methods.
 *
 * A call that changes nothing needs no waiting to end on a cycle: a set is a least fixpoint of its
 * rows, and a Unit call is detached. One that changes the heap must hand a heap back, so methods of
 * such a cycle also pass on the calls that have begun since the heap last changed. A call that
 * finds itself among them returns at once.
 */
#include "oodl/lower/unit.h"

enum {
    MOST_INLINED = 8 /* activations in one another */
};

typedef struct {
    Routine *routine;
    Variant variant;
    LoweredPredicate *procedure;
} PendingRoutine;

/* The effects that need a slot of the state as an input, and as an output. */
static const Effects taken[FIRST_SLOT] = {EFFECT_READ | EFFECT_WRITE, EFFECT_ALLOCATE};
static const Effects given[FIRST_SLOT] = {EFFECT_WRITE, EFFECT_ALLOCATE};
static const char *const state_names[FIRST_SLOT] = {"heap", "objects"};

Routine *method_routine(Lowering *lowering, const Method *method) {
    Routine **routine = &lowering->routines[method->index];
    if (*routine)
        return *routine;
    *routine = NEW(lowering->heap, Routine);
    **routine = (Routine){method, .effects = method->effects,
                          .tracks_calls = lowering->tracking[method->component],
                          .lattice = method_is_lattice(method) ? method : NULL};
    if (method->kind == METHOD_CONSTRUCTOR)
        (*routine)->effects |= EFFECT_ALLOCATE;
    return *routine;
}

static Routine *call_routine(Lowering *lowering, const Method *caller, const Expr *call) {
    TargetList targets = call->targets;
    if (targets.count == 1)
        return method_routine(lowering, targets.items[0].method);
    Text key = text_create(lowering->heap);
    const Method *lattice = NULL;
    for (size_t i = 0; i < targets.count; i++)
        if (targets.items[i].method->component == caller->component &&
            method_is_lattice(targets.items[i].method))
            lattice = targets.items[i].method;
    text_append(&key, (const char *)&lattice, sizeof(Method *));
    for (size_t i = 0; i < targets.count; i++) {
        text_append(&key, (const char *)&targets.items[i].method, sizeof(Method *));
        text_append(&key, (const char *)&targets.items[i].classes.items, sizeof(Class **));
    }
    Routine *routine = name_map_get(&lowering->choices, key.bytes, key.length);
    if (!routine) {
        routine = NEW(lowering->heap, Routine);
        *routine =
            (Routine){call->method, targets, .effects = call_effects(call), .lattice = lattice};
        for (size_t i = 0; i < targets.count; i++)
            routine->tracks_calls |=
                method_routine(lowering, targets.items[i].method)->tracks_calls;
        name_map_put(lowering->heap, &lowering->choices, key.bytes, key.length, routine);
    }
    text_release(&key);
    return routine;
}

static size_t first_parameter(const Routine *routine) {
    return routine->method->kind == METHOD_CONSTRUCTOR;
}

static bool gives_set(const Routine *routine) {
    return routine->method->shape->kind == TYPE_SET;
}

static size_t result_width(const Routine *routine, Purpose purpose) {
    const Type *shape = routine->method->shape;
    if (routine->method->kind == METHOD_CONSTRUCTOR || purpose == PURPOSE_WHOLE)
        return 1;
    if (purpose == PURPOSE_ROWS)
        return type_width(shape->arguments.items[0]);
    return gives_set(routine) ? 0 : type_width(shape);
}

static bool takes_active(const Routine *routine, Variant variant) {
    return routine->tracks_calls && variant.purpose == PURPOSE_VALUE;
}

/* A reach has ([+view], [node], parameters, state). The others have
 * (+parameters, +state, [+view], [+active], results, state). */
static void add_columns(Lowering *lowering, LoweredPredicate *procedure, const Routine *routine,
                        Variant variant) {
    RuleSet *rules = &lowering->rules;
    bool reach = variant.purpose == PURPOSE_REACH;
    if (reach && takes_view(routine, variant))
        procedure_add_column(rules, procedure, "monos", true, true);
    if (counts_executions(variant))
        procedure_add_column(rules, procedure, "call", false, true);
    VariableList parameters = routine->method->parameters;
    for (size_t i = first_parameter(routine); i < parameters.count; i++)
        procedure_add_column(rules, procedure, parameters.items[i]->name, !reach,
                             parameters.items[i]->type->kind == TYPE_RULES);
    for (size_t slot = 0; slot < FIRST_SLOT; slot++)
        if (routine->effects & taken[slot])
            procedure_add_column(rules, procedure, state_names[slot], !reach, true);
    if (!reach && takes_view(routine, variant))
        procedure_add_column(rules, procedure, "monos", true, true);
    if (takes_active(routine, variant))
        procedure_add_column(rules, procedure, "active", true, true);
    for (size_t i = 0; !reach && i < result_width(routine, variant.purpose); i++)
        procedure_add_column(rules, procedure, NULL, false,
                             routine->method->shape->kind == TYPE_RULES);
    for (size_t slot = 0; variant.purpose == PURPOSE_VALUE && slot < FIRST_SLOT; slot++)
        if (routine->effects & given[slot])
            procedure_add_column(rules, procedure, NULL, false, true);
}

/* Flavors that would give the same rules share one predicate, and so its tables. */
static Variant simplest_variant(const Routine *routine, Variant variant) {
    if (variant.purpose == PURPOSE_REACH ||
        (variant.flavor == FLAVOR_LIVE && routine_reads_live(routine, variant.stage)))
        return variant;
    bool quiet = variant.flavor != FLAVOR_FINAL && routine->effects & EFFECT_REPORT;
    return (Variant){variant.purpose, quiet ? FLAVOR_TRIAL : FLAVOR_FINAL,
                     stage_seen_by(routine, variant.stage)};
}

static const char *procedure_name(Heap *heap, const Routine *routine, Variant variant) {
    static const char *const flavors[] = {"", "#trial", "#live"};
    const char *purpose = variant.purpose == PURPOSE_REACH ? "#reached" : "";
    if (variant.purpose == PURPOSE_VALUE && gives_set(routine))
        purpose = "#done";
    if (variant.purpose == PURPOSE_WHOLE)
        purpose = "#whole";
    return heap_format(heap, "%s%s%s%s", routine->method->label,
                       routine->targets.count ? "#dispatch" : "", purpose, flavors[variant.flavor]);
}

LoweredPredicate *routine_procedure(Lowering *lowering, Routine *routine, Variant variant) {
    variant = simplest_variant(routine, variant);
    LoweredPredicate *procedure = name_map_get(&routine->procedures, &variant, sizeof variant);
    if (procedure)
        return procedure;
    const Method *method = routine->method;
    procedure = procedure_create(&lowering->rules, procedure_name(lowering->heap, routine, variant),
                                 method->label, method->position);
    procedure->declaration.helper =
        routine->targets.count > 0 || variant.purpose == PURPOSE_REACH || method->is_rule_set;
    procedure->declaration.ordered =
        variant.purpose == PURPOSE_REACH && takes_view(routine, variant);
    static const PredicateRole roles[] = {[PURPOSE_VALUE] = ROLE_VALUE,
                                          [PURPOSE_ROWS] = ROLE_ROWS,
                                          [PURPOSE_WHOLE] = ROLE_PART,
                                          [PURPOSE_REACH] = ROLE_REACH};
    /* A live set that is needed whole ends a rule without a trace. */
    bool may_vanish = variant.flavor == FLAVOR_LIVE && variant.purpose == PURPOSE_VALUE;
    procedure->role = may_vanish ? ROLE_LOOP : roles[variant.purpose];
    /* A recursive Boolean may have no row, or two. */
    if (routine->lattice && procedure->role == ROLE_VALUE)
        procedure->role = routine_lists_false(routine) ? ROLE_LOOP : ROLE_ROWS;
    add_columns(lowering, procedure, routine, variant);
    procedure->job = heap_copy(lowering->heap, &(PendingRoutine){routine, variant, procedure},
                               sizeof(PendingRoutine));
    name_map_put(lowering->heap, &routine->procedures, &variant, sizeof variant, procedure);
    return procedure;
}

static TermList call_inputs(Unit *unit, const Routine *routine, TermList arguments) {
    TermList inputs = terms_from(unit->heap, arguments.items, arguments.count);
    for (size_t slot = 0; slot < FIRST_SLOT; slot++)
        if (routine->effects & taken[slot])
            VECTOR_PUSH(unit->heap, inputs, unit->slots.items[slot].term);
    return inputs;
}

static Term *active_calls(Unit *unit) {
    Path *path = &unit->path;
    Term *active = unit->active;
    for (size_t slot = 0; active && slot < FIRST_SLOT; slot++) {
        Term *now = unit->slots.items[slot].term;
        if (now == unit->entry_state[slot])
            continue;
        Term *same = path_apply(path, "oodl_equal", TERMS(path, now, unit->entry_state[slot]));
        active = path_apply(path, "oodl_choose", TERMS(path, same, active, unit_term(unit)));
    }
    return active ? active : unit_term(unit);
}

/* A call whose outputs are null. */
static Goal *make_call(Unit *unit, Routine *routine, Purpose purpose, TermList arguments) {
    Lowering *lowering = unit->lowering;
    Variant variant =
        simplest_variant(routine, (Variant){purpose, unit->variant.flavor, unit->variant.stage});
    LoweredPredicate *procedure = routine_procedure(lowering, routine, variant);
    TermList columns = call_inputs(unit, routine, arguments);
    if (takes_view(routine, variant))
        VECTOR_PUSH(unit->heap, columns, unit->view);
    if (takes_active(routine, variant))
        VECTOR_PUSH(unit->heap, columns, active_calls(unit));
    while (columns.count < procedure->declaration.columns.count)
        VECTOR_PUSH(unit->heap, columns, NULL);

    Goal *goal = call_goal(&unit->path, procedure, columns);
    if (variant.flavor == FLAVOR_LIVE)
        goal->marks |= GOAL_LIVE;
    if (variant.flavor == FLAVOR_FINAL && routine->effects & EFFECT_REPORT)
        goal->marks |= GOAL_REPORTS;
    uint32_t component = unit->routine->method->component;
    bool recursive = routine->targets.count == 0 && routine->method->component == component;
    for (size_t i = 0; i < routine->targets.count; i++)
        recursive |= routine->targets.items[i].method->component == component;
    goal->marks |= recursive ? GOAL_RECURSIVE : 0;
    return goal;
}

/* Waits for the routine, unless that would tell nothing. Returns its result; () for a set. */
static Term *call_value(Unit *unit, Routine *routine, TermList arguments) {
    Path *path = &unit->path;
    size_t width = result_width(routine, PURPOSE_VALUE);
    Effects awaited = EFFECTS_CHANGE | EFFECT_PARTIAL;
    if (unit->variant.flavor == FLAVOR_FINAL && !gives_set(routine))
        awaited |= EFFECT_REPORT;
    if (width == 0 && !(routine->effects & awaited))
        return unit_term(unit);
    Goal *call = make_call(unit, routine, PURPOSE_VALUE, arguments);
    TermList outputs = path_variables(path, width);
    Term *result = gather_columns(unit, terms_from(unit->heap, outputs.items, width));
    for (size_t slot = 0; slot < FIRST_SLOT; slot++) {
        if (!(routine->effects & given[slot]))
            continue;
        VECTOR_PUSH(unit->heap, outputs, path_variable(path, NULL));
        unit_assign(unit, slot, term_operand(outputs.items[outputs.count - 1]));
    }
    path_push(path, fill_goal(path, call, outputs));
    return result;
}

static LoweredValue call_rows(Unit *unit, Routine *routine, TermList arguments) {
    LoweredValue rows = rows_operand(unit, make_call(unit, routine, PURPOSE_ROWS, arguments),
                                     result_width(routine, PURPOSE_ROWS));
    bool extends = false;
    bool recurs = false;
    for (size_t i = 0; i < routine->targets.count || i == 0; i++) {
        const Method *method =
            routine->targets.count ? routine->targets.items[i].method : routine->method;
        extends |= method->extends_set;
        recurs |= method->recursive;
    }
    if (extends && !(routine->effects & EFFECTS_MONO)) {
        rows.strands.items[0].whole = make_call(unit, routine, PURPOSE_WHOLE, arguments);
        rows.strands.items[0].may_lack_whole = recurs;
    }
    return rows;
}

/* `site` is null where a choice passes its own call on. */
static void record_reach(Unit *unit, Routine *routine, TermList arguments, const Expr *site) {
    if (unit->variant.purpose != PURPOSE_REACH || !routine_adds(routine, unit->variant.stage))
        return;
    Term *node = unit->node && site ? record_call(unit, site, arguments) : unit->node;
    conclude_reach(unit, routine, node, arguments);
}

static TermList reach_columns(Unit *unit, const Routine *routine, Term *node, TermList arguments) {
    TermList columns = {0};
    if (unit->view)
        VECTOR_PUSH(unit->heap, columns, unit->view);
    if (node)
        VECTOR_PUSH(unit->heap, columns, node);
    terms_append(unit->heap, &columns, call_inputs(unit, routine, arguments));
    return columns;
}

void conclude_reach(Unit *unit, Routine *routine, Term *node, TermList arguments) {
    LoweredPredicate *reached = routine_procedure(unit->lowering, routine, unit->variant);
    procedure_want(&unit->lowering->rules, reached);
    path_conclude(&unit->path, reached, reach_columns(unit, routine, node, arguments));
}

/* Null if there is no target, since only null has the receiver's type. */
static Routine *begin_call(Unit *unit, const Expr *call, TermList arguments) {
    if (call->dispatched)
        check_not_null(unit, call->operands.items[0], arguments.items[0]);
    if (call->targets.count == 0)
        return NULL;
    Routine *routine = call_routine(unit->lowering, unit->activation.method, call);
    record_reach(unit, routine, arguments, call);
    return routine;
}

/* After `fix` not even a null receiver stops the caller. */
static void lower_detached(Unit *unit, const Expr *call, TermList arguments) {
    Path *path = &unit->path;
    PathMark start = path_mark(path);
    Routine *routine = begin_call(unit, call, arguments);
    start = call->detached ? start : path_mark(path);
    if (routine && routine->effects & EFFECT_REPORT)
        call_value(unit, routine, arguments);
    PathAlternatives rules = {0};
    VECTOR_PUSH(unit->heap, rules, (PathAlternative){.body = path_since(path, start)});
    path_rewind(path, start);
    if (goals_marks(rules.items[0].body) & GOAL_REPORTS)
        detach_goals(unit, rules);
}

bool calls_lattice(Unit *unit, const Expr *expr) {
    return expr->kind == EXPR_CALL && expr->targets.count > 0 &&
           call_routine(unit->lowering, unit->activation.method, expr)->lattice;
}

Test lower_lattice_call(Unit *unit, const Expr *call, TermList arguments) {
    Routine *routine = begin_call(unit, call, arguments);
    return lattice_test(unit, routine, make_call(unit, routine, PURPOSE_VALUE, arguments), call);
}

LoweredValue lower_call(Unit *unit, const Expr *call, TermList arguments) {
    if (calls_lattice(unit, call))
        return term_operand(test_value(unit, lower_lattice_call(unit, call, arguments)));
    bool sure = call_is_sure(unit->activation.method, call);
    if (sure && call->method->shape->kind != TYPE_SET) {
        lower_detached(unit, call, arguments);
        return term_operand(unit_term(unit));
    }
    Routine *routine = begin_call(unit, call, arguments);
    if (!routine)
        return term_operand(no_element(unit));
    if (!gives_set(routine))
        return term_operand(call_value(unit, routine, arguments));
    LoweredValue rows = call_rows(unit, routine, arguments);
    if (!sure)
        call_value(unit, routine, arguments);
    /* Each call that passes an accumulator on would list all of it again. */
    bool accumulates = rows.strands.items[0].may_lack_whole && extends_value(rows);
    return accumulates ? term_operand(to_value(unit, rows)) : rows;
}

static void count_returns(void *data, Expr *expr) {
    *(size_t *)data += expr->kind == EXPR_RETURN;
}

bool can_inline(const Unit *unit, const Expr *call) {
    bool takes_set = false;
    for (size_t i = 0; i < call->operands.count; i++)
        takes_set |= call->operands.items[i]->type->kind == TYPE_SET;
    if (!takes_set || call->targets.count != 1 || call->detached ||
        unit->activation.depth >= MOST_INLINED)
        return false;
    const Method *callee = call->targets.items[0].method;
    if (callee->recursive || callee->effects & (EFFECTS_CHANGE | EFFECT_MONO_ADD))
        return false;
    size_t returns = 0;
    expr_walk(callee->body, count_returns, &returns);
    const Expr *last = callee->body;
    while (last->kind == EXPR_BLOCK)
        last = last->operands.items[last->operands.count - 1];
    return returns == (last->kind == EXPR_RETURN);
}

/* Concludes with one value of the unit's shape, or one element of it. */
static void conclude_value(Unit *unit, Term *value, void *data) {
    const Type *type = data;
    TermList head = terms_from(unit->heap, unit->path.inputs.items, unit->path.inputs.count);
    size_t width = type ? type_width(type) : 1;
    TermList columns = value ? unpack_columns(unit, value, width) : (TermList){0};
    for (size_t i = 0; i < columns.count; i++) {
        bool converts = unit->public && type &&
                        (width == 1 ? type : type->arguments.items[i])->kind == TYPE_BOOLEAN;
        VECTOR_PUSH(unit->heap, head,
                    converts ? convert_boolean(unit, columns.items[i], true) : columns.items[i]);
    }
    for (size_t slot = 0; slot < FIRST_SLOT; slot++)
        if (!unit->public && unit->variant.purpose == PURPOSE_VALUE &&
            unit->routine->effects & given[slot])
            VECTOR_PUSH(unit->heap, head, unit->slots.items[slot].term);
    path_conclude(&unit->path, unit->procedure, head);
}

void conclude_result(Unit *unit, LoweredValue result) {
    const Type *shape = unit->shape;
    if (unit->variant.purpose == PURPOSE_ROWS) {
        /* A rule without elements must still run if it may report. */
        if (as_stream(unit, result).strands.count == 0 && unit->variant.flavor == FLAVOR_FINAL &&
            unit->routine->effects & EFFECT_REPORT)
            conclude_value(unit, no_element(unit), shape->arguments.items[0]);
        for_each_strand(unit, result, conclude_value, shape->arguments.items[0]);
    } else if (unit->variant.purpose == PURPOSE_WHOLE) {
        conclude_value(unit, to_whole(unit, result), NULL);
    } else if (unit->variant.purpose == PURPOSE_VALUE) {
        bool done = shape && shape->kind == TYPE_SET;
        conclude_value(unit, done ? NULL : to_value(unit, result), (void *)shape);
    }
}

/* Returns the parameters. */
static TermList take_inputs(Unit *unit) {
    Path *path = &unit->path;
    const Routine *routine = unit->routine;
    bool reach = unit->variant.purpose == PURPOSE_REACH;
    Term *(*take)(Path *, const char *) = reach ? path_variable : path_input;
    TermList arguments = {0};
    VariableList parameters = routine->method->parameters;
    for (size_t i = first_parameter(routine); i < parameters.count; i++)
        VECTOR_PUSH(unit->heap, arguments, take(path, parameters.items[i]->name));
    for (size_t slot = 0; slot < FIRST_SLOT; slot++) {
        unit->entry_state[slot] = routine->effects & taken[slot] ? take(path, NULL) : NULL;
        unit->slots.items[slot].term = unit->entry_state[slot];
    }
    if (takes_view(routine, unit->variant))
        unit->view = path_input(path, NULL);
    if (takes_active(routine, unit->variant))
        unit->active = path_input(path, NULL);
    if (!reach)
        return arguments;
    unit->node = counts_executions(unit->variant) ? path_variable(path, NULL) : NULL;
    path_push(path, call_goal(path, unit->procedure,
                              reach_columns(unit, routine, unit->node, arguments)));
    for (size_t slot = 0; unit->node && unit->view && slot < FIRST_SLOT; slot++)
        if (!unit->entry_state[slot])
            unit->slots.items[slot].term = path_apply(
                path, "oodl_part", TERMS(path, unit->node, integer_term(path, (int64_t)slot)));
    return arguments;
}

static void stop_if_active(Unit *unit, TermList arguments) {
    Path *path = &unit->path;
    TermList parts = TERMS(path, integer_term(path, unit->routine->method->original->index));
    terms_append(unit->heap, &parts, arguments);
    Term *call = path_bind(path, compound_term(path, "Call", parts), GOAL_ORDERED);
    Term *yes = unit_constant(unit, unit->tree->true_value);
    Term *no = unit_constant(unit, unit->tree->false_value);
    Term *found = path_apply(path, "oodl_get", TERMS(path, unit->active, call, no));
    PathMark start = path_mark(path);
    path_equate(path, found, yes);
    conclude_result(unit, term_operand(unit_term(unit)));
    path_rewind(path, start);
    path_equate(path, found, no);
    unit->active = path_apply(path, "oodl_put", TERMS(path, unit->active, call, yes));
}

static void write_choice(Unit *unit, TermList arguments) {
    Path *path = &unit->path;
    Term *class = path_apply(path, "oodl_class", TERMS(path, arguments.items[0]));
    Mark start = unit_mark(unit);
    for (size_t i = 0; i < unit->routine->targets.count; i++) {
        Target target = unit->routine->targets.items[i];
        Routine *routine = method_routine(unit->lowering, target.method);
        path->position = target.method->position;
        assume_test(
            unit, (Test){.name = "element", class, classes_term(unit, target.classes), NULL, false},
            true);
        if (unit->variant.purpose == PURPOSE_REACH)
            record_reach(unit, routine, arguments, NULL);
        else if (unit->variant.purpose != PURPOSE_VALUE)
            conclude_result(unit, call_rows(unit, routine, arguments));
        else if (routine->lattice)
            pass_on_lattice(unit, routine, make_call(unit, routine, PURPOSE_VALUE, arguments));
        else
            conclude_result(unit, term_operand(call_value(unit, routine, arguments)));
        unit_rewind(unit, start);
    }
}

void write_procedure(Lowering *lowering, void *job) {
    const PendingRoutine *order = job;
    const Method *method = order->routine->method;
    Unit unit = unit_create(lowering, method, order->variant);
    unit.routine = order->routine;
    unit.procedure = order->procedure;
    unit.shape = method->kind == METHOD_CONSTRUCTOR ? NULL : method->shape;
    TermList arguments = take_inputs(&unit);
    if (arguments.count > 0 && unit.routine->targets.count > 0) {
        write_choice(&unit, arguments);
    } else if (method->kind == METHOD_CONSTRUCTOR) {
        conclude_result(&unit, term_operand(construct_object(&unit, method->owner, arguments)));
    } else {
        if (unit.active && method_has_fixpoint(method))
            stop_if_active(&unit, arguments);
        for (size_t i = 0; i < arguments.count; i++)
            unit_define(&unit, method->parameters.items[i], term_operand(arguments.items[i]));
        lower_tail(&unit, method->body, &(Sink){.kind = SINK_RESULT});
    }
    path_finish(&unit.path);
}
