/* Adding to monos and reading them.
 *
 * An addition does nothing where it stands. Instead each method that leads to one has a reach: the
 * calls of it that a run makes, derived from the reach of its callers. What is added follows from
 * the reaches. A read looks into the view, a map from At(mono, keys...) to states, which
 * mono_rules.c fills one level after another.
 */
#include "oodl/lower/mono_rules.h"

static bool is_access(const Expr *expr) {
    return expr->kind == EXPR_MONO_ADD || expr->kind == EXPR_MONO_READ ||
           expr->kind == EXPR_MONO_KEYS;
}

static bool is_sum(const Expr *access) {
    MonoKind kind = access->class->mono;
    return access->kind != EXPR_MONO_KEYS && (kind == MONO_COUNT || kind == MONO_SUM);
}

static const Class *family_class(const Expr *access) {
    return access->kind != EXPR_MONO_KEYS && access->class->mono == MONO_USER ? access->class
                                                                              : NULL;
}

/* In a live pass an outdated state can meet a newer one. That does no harm where a greater state
 * only leads to greater additions, which a comparison of numbers may well not do. */
static bool can_read_live(const Tree *tree, const Expr *read) {
    MonoLevel level = tree->levels.items[read->level];
    return level.feedback && !is_sum(read) && !(level.steered && family_class(read));
}

static MonoFamily *find_family(const LoweredLevel *level, const Class *class) {
    for (size_t i = 0; i < level->families.count; i++)
        if (level->families.items[i].class == class)
            return &level->families.items[i];
    return NULL;
}

typedef struct {
    Lowering *lowering;
    LoweredLevel *level;
    uint32_t number;
    uint8_t *traits; /* of the method being surveyed */
} MonoSurvey;

static void add_family(MonoSurvey *survey, const Class *class) {
    Heap *heap = survey->lowering->heap;
    LoweredLevel *level = survey->level;
    if (find_family(level, class))
        return;
    const char *name = heap_format(heap, "%s#%s", level->name, class ? class->name : "mono.Set");
    VECTOR_PUSH(heap, level->families, (MonoFamily){class, name, {NULL}});
}

static void survey_expr(void *data, Expr *expr) {
    MonoSurvey *survey = data;
    LoweredLevel *level = survey->level;
    for (size_t i = 0; i < expr->targets.count; i++)
        *survey->traits |= level->traits[expr->targets.items[i].method->component];
    if (!is_access(expr) || expr->level != survey->number)
        return;
    if (expr->kind == EXPR_MONO_ADD) {
        *survey->traits |= TRAIT_ADDS;
        level->position = level->position.source ? level->position : expr->position;
        if (survey->lowering->tree->reads_keys && expr->operands.count > 2)
            add_family(survey, NULL);
    } else if (can_read_live(survey->lowering->tree, expr)) {
        *survey->traits |= TRAIT_READS_LIVE;
        level->can_be_live = true;
    }
    level->has_sums |= is_sum(expr);
    if (!is_sum(expr))
        add_family(survey, family_class(expr));
}

static void survey_methods(MonoSurvey *survey) {
    MethodList methods = survey->lowering->tree->methods;
    Heap *scratch = heap_create_child(survey->lowering->heap);
    MethodList *components = NEW_ARRAY(scratch, MethodList, methods.count);
    for (size_t i = 0; i < methods.count; i++)
        if (methods.items[i]->reachable && methods.items[i]->effects & EFFECTS_MONO)
            VECTOR_PUSH(scratch, components[methods.items[i]->component], methods.items[i]);
    for (size_t i = 0; i < methods.count; i++) {
        survey->traits = &survey->level->traits[i];
        for (size_t j = 0; j < components[i].count; j++)
            expr_walk(components[i].items[j]->body, survey_expr, survey);
    }
    heap_destroy(scratch);
}

static LoweredPredicate *create_record(Lowering *lowering, const LoweredLevel *level,
                                       const char *owner, const char *role, size_t width) {
    RuleSet *rules = &lowering->rules;
    LoweredPredicate *record = procedure_create(
        rules, heap_format(lowering->heap, "%s#%s", owner, role), "+=", level->position);
    record->declaration.helper = record->declaration.ordered = true;
    for (size_t i = 0; i <= width; i++)
        procedure_add_column(rules, record, NULL, i == 0, i == 0);
    procedure_use(rules, record);
    return record;
}

static const LoweredLevel *find_level(Lowering *lowering, uint32_t number) {
    if (lowering->levels[number])
        return lowering->levels[number];
    LoweredLevel *level = NEW(lowering->heap, LoweredLevel);
    *level =
        (LoweredLevel){.name = heap_format(lowering->heap, "monos#%u", number),
                       .feedback = lowering->tree->levels.items[number].feedback,
                       .traits = NEW_ARRAY(lowering->heap, uint8_t, lowering->tree->methods.count)};
    lowering->levels[number] = level;
    survey_methods(&(MonoSurvey){lowering, level, number, NULL});
    bool counts = level->has_sums;
    for (size_t i = 0; i < level->families.count; i++) {
        MonoFamily *family = &level->families.items[i];
        family->added[0] = create_record(lowering, level, family->name, "added", 2);
        if (level->can_be_live)
            family->added[1] = create_record(lowering, level, family->name, "offered", 2);
        counts |= family->class != NULL;
    }
    if (counts)
        level->calls = create_record(lowering, level, level->name, "calls", 3);
    write_mono_rules(lowering, level);
    return level;
}

static uint8_t routine_traits(Lowering *lowering, const Routine *routine, uint32_t number) {
    const uint8_t *traits = find_level(lowering, number)->traits;
    uint8_t found = routine->targets.count ? 0 : traits[routine->method->component];
    for (size_t i = 0; i < routine->targets.count; i++)
        found |= traits[routine->targets.items[i].method->component];
    return found;
}

bool routine_adds(Lowering *lowering, const Routine *routine, uint32_t level) {
    return routine_traits(lowering, routine, level) & TRAIT_ADDS;
}

bool routine_reads_live(Lowering *lowering, const Routine *routine, uint32_t level) {
    return routine_traits(lowering, routine, level) & TRAIT_READS_LIVE;
}

bool counts_executions(Lowering *lowering, Variant variant) {
    return variant.purpose == PURPOSE_REACH && variant.flavor == FLAVOR_TRIAL &&
           find_level(lowering, variant.level)->calls;
}

void record_execution(Unit *unit, const Expr *site, Term *callee) {
    Path *path = &unit->path;
    TermList parts = TERMS(path, integer_term(path, site->site));
    terms_append(unit->heap, &parts, unit->iteration);
    path_conclude(path, find_level(unit->lowering, unit->variant.level)->calls,
                  TERMS(path, unit->view, unit->node, gather_columns(unit, parts), callee));
}

static Term *key_term(const Unit *unit, TermList operands, size_t count) {
    return compound_term(&unit->path, "At", terms_from(unit->heap, operands.items, count));
}

static TermList lower_access(Unit *unit, const Expr *access) {
    TermList operands = lower_values(unit, access->operands);
    unit->path.position = access->position;
    check_not_null(unit, access->operands.items[0], operands.items[0]);
    return operands;
}

void lower_addition(Unit *unit, const Expr *addition) {
    Path *path = &unit->path;
    TermList operands = lower_access(unit, addition);
    if (unit->variant.purpose != PURPOSE_REACH || unit->variant.level != addition->level)
        return;
    const LoweredLevel *level = find_level(unit->lowering, addition->level);
    bool live = unit->variant.flavor == FLAVOR_LIVE;
    size_t last = operands.count - 1;
    for (size_t i = 1; i < last && unit->tree->reads_keys; i++)
        path_conclude(path, find_family(level, NULL)->added[live],
                      TERMS(path, unit->view, key_term(unit, operands, i), operands.items[i]));
    Term *key = key_term(unit, operands, last);
    Term *input = operands.items[last];
    if (!is_sum(addition))
        path_conclude(path, find_family(level, family_class(addition))->added[live],
                      TERMS(path, unit->view, key, input));
    if (!live && addition->class->mono != MONO_SET)
        record_execution(
            unit, addition,
            compound_term(path, is_sum(addition) ? "Sum" : "Fold", TERMS(path, key, input)));
}

static LoweredValue read_live(Unit *unit, const Expr *read, Term *key) {
    Path *path = &unit->path;
    const MonoFamily *family =
        find_family(find_level(unit->lowering, read->level), family_class(read));
    Goal *atom = goal_create(path, FORMULA_ATOM, heap_format(unit->heap, "%s#live", family->name),
                             TERMS(path, unit->view, key, NULL));
    atom->marks = GOAL_LIVE | GOAL_ORDERED;
    if (!family->class)
        return rows_operand(unit, atom, 1);
    atom->formula.lattice = true;
    Term *held = path_variable(path, NULL);
    Term *state = path_variable(path, NULL);
    path_push(path, fill_goal(path, atom, TERMS(path, held)));
    path_equate(
        path, held,
        compound_term(path, "Held", TERMS(path, wildcard_term(path), state, wildcard_term(path))));
    return term_operand(state);
}

static Term *empty_state(Unit *unit, const Expr *read, Term *mono) {
    Path *path = &unit->path;
    if (!family_class(read))
        return is_sum(read) ? integer_term(path, 0)
                            : to_value(unit, (LoweredValue){.is_stream = true});
    Lowering *lowering = unit->lowering;
    LoweredPredicate *start =
        routine_procedure(lowering, method_routine(lowering, read->class->start),
                          (Variant){PURPOSE_VALUE, FLAVOR_FINAL, 0});
    Term *state = path_variable(path, NULL);
    path_push(path, call_goal(path, start, TERMS(path, mono, state)));
    return state;
}

LoweredValue lower_mono_read(Unit *unit, const Expr *read) {
    Path *path = &unit->path;
    TermList operands = lower_access(unit, read);
    Term *key = path_bind(path, key_term(unit, operands, operands.count), GOAL_ORDERED);
    if (unit->variant.flavor == FLAVOR_LIVE && unit->variant.level == read->level &&
        can_read_live(unit->tree, read))
        return read_live(unit, read, key);
    Term *empty = empty_state(unit, read, operands.items[0]);
    return term_operand(path_apply(path, "oodl_get", TERMS(path, unit->view, key, empty)));
}

/* A view holds its run's entry call under the key (), and the entry's reach starts from that. */
static void seed_reach(Lowering *lowering, const Method *entry, Variant variant) {
    Unit unit = unit_create(lowering, entry, variant);
    Path *path = &unit.path;
    unit.slots.items[SLOT_HEAP].term = unit_term(&unit);
    unit.slots.items[SLOT_COUNTER].term = integer_term(path, 0);
    Term *view = path_input(path, NULL);
    Term *call =
        path_apply(path, "oodl_get", TERMS(path, view, unit_term(&unit), unit_term(&unit)));
    TermList arguments = path_variables(path, entry->parameters.count);
    path_equate(path, call, execution_node(&unit, integer_term(path, entry->index), arguments));
    Routine *routine = method_routine(lowering, entry);
    TermList head =
        counts_executions(lowering, variant) ? TERMS(path, view, call) : TERMS(path, view);
    terms_append(unit.heap, &head, call_inputs(&unit, routine, arguments));
    LoweredPredicate *reached = routine_procedure(lowering, routine, variant);
    procedure_use(&lowering->rules, reached);
    path_conclude(path, reached, head);
    path_finish(path);
}

Term *solve_monos(Unit *unit, const Method *entry, TermList arguments) {
    Lowering *lowering = unit->lowering;
    Path *path = &unit->path;
    Routine *routine = method_routine(lowering, entry);
    Term *view =
        path_apply(path, "oodl_put",
                   TERMS(path, unit_term(unit), unit_term(unit),
                         execution_node(unit, integer_term(path, entry->index), arguments)));
    for (uint32_t number = 0; number < unit->tree->levels.count; number++) {
        if (!routine_adds(lowering, routine, number))
            continue;
        const LoweredLevel *level = find_level(lowering, number);
        if (!routine->seeded)
            seed_reach(lowering, entry, (Variant){PURPOSE_REACH, FLAVOR_TRIAL, number});
        if (!routine->seeded && level->can_be_live)
            seed_reach(lowering, entry, (Variant){PURPOSE_REACH, FLAVOR_LIVE, number});
        Term *next = path_variable(path, NULL);
        Goal *solved =
            goal_create(path, FORMULA_ATOM, heap_format(unit->heap, "%s#solved", level->name),
                        TERMS(path, view, next));
        solved->marks = GOAL_ORDERED;
        path_push(path, solved);
        view = next;
    }
    routine->seeded = true;
    return view;
}
