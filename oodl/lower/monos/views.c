/* Monos that are solved in rounds. A read looks into the view that rounds.c renews. */
#include "oodl/lower/monos/stages.h"

static const Class *family_class(const Expr *access) {
    return access->kind != EXPR_MONO_KEYS && access->class->mono == MONO_USER ? access->class
                                                                              : NULL;
}

/* In a live pass an outdated state can meet a newer one. That does no harm where a greater state
 * only leads to greater additions, which a comparison of numbers may well not do. */
bool can_read_live(const MonoStage *stage, const Expr *read) {
    return stage->feedback && !is_total(read) && !(stage->steered && family_class(read));
}

static MonoFamily *find_family(const MonoStage *stage, const Class *class) {
    for (size_t i = 0; i < stage->families.count; i++)
        if (stage->families.items[i].class == class)
            return &stage->families.items[i];
    return NULL;
}

static void add_family(MonoStage *stage, const Class *class) {
    Heap *heap = stage->run->lowering->heap;
    if (find_family(stage, class))
        return;
    const char *name = heap_format(heap, "%s#%s", stage->name, class ? class->name : "mono.Set");
    VECTOR_PUSH(heap, stage->families, (MonoFamily){class, name, {NULL}});
}

void survey_view_access(MonoStage *stage, const Expr *access) {
    if (access->kind == EXPR_MONO_ADD) {
        stage->position = stage->position.source ? stage->position : access->position;
        if (stage->run->lowering->tree->reads_keys && access->operands.count > 2)
            add_family(stage, NULL);
    } else {
        stage->can_be_live |= can_read_live(stage, access);
    }
    stage->has_sums |= is_total(access);
    if (!is_total(access))
        add_family(stage, family_class(access));
}

static LoweredPredicate *create_record(const MonoStage *stage, const char *owner, const char *role,
                                       size_t width) {
    RuleSet *rules = &stage->run->lowering->rules;
    LoweredPredicate *record = procedure_create(
        rules, heap_format(rules->heap, "%s#%s", owner, role), "+=", stage->position);
    record->role = ROLE_ROWS;
    record->declaration.helper = record->declaration.ordered = true;
    for (size_t i = 0; i <= width; i++)
        procedure_add_column(rules, record, NULL, i == 0, i == 0);
    return record;
}

void define_view(MonoStage *stage) {
    bool counts = stage->has_sums;
    for (size_t i = 0; i < stage->families.count; i++) {
        MonoFamily *family = &stage->families.items[i];
        family->added[0] = create_record(stage, family->name, "added", 2);
        if (stage->can_be_live)
            family->added[1] = create_record(stage, family->name, "offered", 2);
        counts |= family->class != NULL;
    }
    if (counts)
        stage->calls = create_record(stage, stage->name, "calls", 3);
    write_mono_rules(stage->run->lowering, stage);
}

/* A name, arguments and state are one call, whichever copy of a method the caller can choose. */
Term *execution_node(const Unit *unit, Term *name, TermList arguments) {
    TermList parts =
        TERMS(unit, unit->slots.items[SLOT_HEAP].term, unit->slots.items[SLOT_COUNTER].term, name);
    terms_append(unit->heap, &parts, arguments);
    return compound_term(&unit->path, "Call", parts);
}

static void record_execution(Unit *unit, const Expr *site, Term *callee) {
    path_conclude(&unit->path, unit->variant.stage->calls,
                  TERMS(unit, unit->view, unit->node, site_term(unit, site), callee));
}

Term *record_view_call(Unit *unit, const Expr *site, TermList arguments) {
    Term *name = site->dispatched ? string_term(&unit->path, site->method->name)
                                  : integer_term(&unit->path, site->method->index);
    Term *node = execution_node(unit, name, arguments);
    record_execution(unit, site, node);
    return node;
}

static Term *key_term(const Unit *unit, TermList operands, size_t count) {
    return compound_term(&unit->path, "At", terms_from(unit->heap, operands.items, count));
}

void add_to_view(Unit *unit, const Expr *addition, TermList operands) {
    Path *path = &unit->path;
    const MonoStage *stage = unit->variant.stage;
    bool live = unit->variant.flavor == FLAVOR_LIVE;
    size_t last = operands.count - 1;
    for (size_t i = 1; i < last && unit->tree->reads_keys; i++)
        path_conclude(path, find_family(stage, NULL)->added[live],
                      TERMS(path, unit->view, key_term(unit, operands, i), operands.items[i]));
    Term *key = key_term(unit, operands, last);
    Term *input = operands.items[last];
    if (!is_total(addition))
        path_conclude(path, find_family(stage, family_class(addition))->added[live],
                      TERMS(path, unit->view, key, input));
    if (!live && addition->class->mono != MONO_SET)
        record_execution(
            unit, addition,
            compound_term(path, is_total(addition) ? "Sum" : "Fold", TERMS(path, key, input)));
}

static Goal *call_rule(Unit *unit, const char *owner, const char *role, TermList arguments) {
    const char *name = heap_format(unit->heap, "%s#%s", owner, role);
    Goal *atom = call_goal(&unit->path, procedure_find(&unit->lowering->rules, name), arguments);
    atom->marks = GOAL_ORDERED;
    return atom;
}

static LoweredValue read_live(Unit *unit, const Expr *read, Term *key) {
    Path *path = &unit->path;
    const MonoFamily *family = find_family(unit->variant.stage, family_class(read));
    Goal *atom = call_rule(unit, family->name, "live", TERMS(path, unit->view, key, NULL));
    atom->marks |= GOAL_LIVE;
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

LoweredValue read_view(Unit *unit, const Expr *read, TermList operands, const MonoStage *home) {
    Path *path = &unit->path;
    Term *key = path_bind(path, key_term(unit, operands, operands.count), GOAL_ORDERED);
    bool final = home != unit->variant.stage;
    if (!final && unit->variant.flavor == FLAVOR_LIVE && can_read_live(home, read))
        return read_live(unit, read, key);
    Term *view = final ? path_variable(path, NULL) : unit->view;
    if (final)
        path_push(path, call_rule(unit, home->name, "final", TERMS(path, view)));
    Term *empty = empty_state(unit, read, operands.items[0]);
    return term_operand(path_apply(path, "oodl_get", TERMS(path, view, key, empty)));
}
