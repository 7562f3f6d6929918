/* Monos as relations. The first column is the mono, and a column for each key follows. Then comes
 * an element of a set, the value of a lattice, or the input of a total and its execution. */
#include "oodl/lower/monos/stages.h"

typedef enum {
    RELATION_CONTENTS,
    RELATION_KEYS,
    RELATION_GROWING, /* a lattice's states so far, the least included */
    RELATION_FINAL
} RelationKind;

/* `depth` counts the mono and its keys. */
static LoweredPredicate **relation_place(MonoRun *run, const MonoGroup *group, RelationKind kind,
                                         size_t depth) {
    const size_t key[] = {group->index, kind, depth};
    LoweredPredicate **place = name_map_get(&run->relations, key, sizeof key);
    if (!place) {
        place = NEW(run->lowering->heap, LoweredPredicate *);
        name_map_put(run->lowering->heap, &run->relations, key, sizeof key, place);
    }
    return place;
}

static LoweredPredicate *create_relation(Unit *unit, const MonoGroup *group, const char *suffix,
                                         size_t width) {
    RuleSet *rules = &unit->lowering->rules;
    const char *label = heap_format(unit->heap, "%s%s", group->name, suffix);
    LoweredPredicate *relation = procedure_create(rules, heap_format(unit->heap, "%s#mono", label),
                                                  label, unit->path.position);
    relation->role = ROLE_MONO;
    relation->mono = group;
    for (size_t i = 0; i < width; i++)
        procedure_add_column(rules, relation, NULL, false, i == 0);
    return relation;
}

static TermList with_last(const Unit *unit, TermList terms, Term *last) {
    TermList all = terms_from(unit->heap, terms.items, terms.count);
    VECTOR_PUSH(unit->heap, all, last);
    return all;
}

static bool is_lattice(const MonoGroup *group) {
    return group->class->mono == MONO_USER;
}

static LoweredPredicate *keys_relation(Unit *unit, const MonoGroup *group, size_t depth) {
    LoweredPredicate **keys = relation_place(unit->variant.stage->run, group, RELATION_KEYS, depth);
    if (*keys)
        return *keys;
    *keys = create_relation(unit, group, ".keys", depth + 1);
    (*keys)->role = ROLE_ROWS;
    (*keys)->declaration.helper = true;
    return *keys;
}

/* Whatever is added leaves a row, so the rows tell its keys. */
static void derive_keys(Unit *unit, const MonoGroup *group, LoweredPredicate *contents,
                        size_t depth) {
    Path path = path_create(&unit->lowering->rules, group->name, unit->path.position);
    TermList columns = path_variables(&path, contents->declaration.columns.count);
    Goal *row = call_goal(&path, contents, columns);
    row->formula.lattice = is_lattice(group);
    row->marks = is_lattice(group) ? GOAL_SEES_ROWS : 0;
    path_push(&path, row);
    for (size_t i = 1; i < depth; i++)
        path_conclude(&path, keys_relation(unit, group, i),
                      terms_from(unit->heap, columns.items, i + 1));
    path_finish(&path);
}

/* A mono like all those of the group, for their methods to be called on. */
static Term *make_prototype(Unit *unit, const MonoGroup *group) {
    LoweredValue counter = unit->slots.items[SLOT_COUNTER];
    unit->slots.items[SLOT_COUNTER].term = integer_term(&unit->path, 0);
    Term *prototype = lower_value(unit, group->prototype);
    unit->slots.items[SLOT_COUNTER] = counter;
    return prototype;
}

static Unit begin_helper(const Unit *outer, const MonoGroup *group, const char *role,
                         size_t inputs) {
    const Method *step = group->class->step;
    Unit unit = unit_create(outer->lowering, step, (Variant){PURPOSE_VALUE, FLAVOR_FINAL, NULL});
    unit.routine = method_routine(outer->lowering, step);
    unit.procedure = path_create_helper(&unit.path, role, inputs, 1);
    unit.procedure->role = ROLE_VALUE;
    while (unit.path.inputs.count < inputs)
        path_input(&unit.path, NULL);
    return unit;
}

static void conclude_helper(Unit *unit, Term *result) {
    path_conclude(&unit->path, unit->procedure, with_last(unit, unit->path.inputs, result));
}

static Term *call_helper(Unit *unit, LoweredPredicate *helper, TermList inputs) {
    Term *result = path_variable(&unit->path, NULL);
    path_push(&unit->path, call_goal(&unit->path, helper, with_last(unit, inputs, result)));
    return result;
}

static Term *least_state(Unit *unit, const MonoGroup *group) {
    return call_mono_method(unit, group->class->start, TERMS(unit, make_prototype(unit, group)));
}

static Term *next_state(Unit *unit, const MonoGroup *group, Term *state, Term *input) {
    return call_mono_method(unit, group->class->step,
                            TERMS(unit, make_prototype(unit, group), state, input));
}

/* An addition that has no result is lost. */
static void join_states(Unit *join, const MonoGroup *group) {
    Path *path = &join->path;
    Term *const *inputs = path->inputs.items;
    Term *next = next_state(join, group, inputs[0], inputs[1]);
    conclude_helper(join, next);
    FormulaList goals = path_since(path, (PathMark){0});
    Goal *step = heap_copy(join->heap, goals.items[--goals.count], sizeof *step);
    TermList arguments = step->formula.arguments;
    arguments.count--;
    step->formula.arguments = with_last(join, arguments, wildcard_term(path));
    path_rewind(path, (PathMark){0});
    path_splice(path, goals);
    assume_test(join, (Test){.atom = step}, false);
    conclude_helper(join, inputs[0]);
}

static void select_input(Unit *join, const MonoGroup *group) {
    Path *path = &join->path;
    Term *const *inputs = path->inputs.items;
    Term *first = next_state(join, group, least_state(join, group), inputs[0]);
    Term *both = next_state(join, group, first, inputs[1]);
    Term *stays = path_apply(path, "oodl_equal", TERMS(path, first, both));
    conclude_helper(join,
                    path_apply(path, "oodl_choose", TERMS(path, stays, inputs[0], inputs[1])));
}

static void define_lattice(const Unit *outer, const MonoGroup *group, LoweredPredicate *lattice) {
    Unit join = begin_helper(outer, group, "join", 2);
    (group->holds_input ? select_input : join_states)(&join, group);
    path_finish(&join.path);
    lattice->join = join.procedure;
    lattice->declaration.lattice =
        (LatticeName){join.procedure->declaration.name, 0, group->class->step->position};
    if (group->holds_input)
        return;
    Unit least = begin_helper(outer, group, "least", 0);
    conclude_helper(&least, least_state(&least, group));
    path_finish(&least.path);
    lattice->least = least.procedure;
}

static LoweredPredicate *contents_relation(Unit *unit, const MonoGroup *group, size_t depth) {
    MonoRun *run = unit->variant.stage->run;
    LoweredPredicate **contents = relation_place(run, group, RELATION_CONTENTS, depth);
    if (*contents)
        return *contents;
    *contents = create_relation(unit, group, "", depth + (group->class->mono != MONO_COUNT));
    if (run->kinds[group->index] == STAGE_TOTALS)
        procedure_add_column(&unit->lowering->rules, *contents, NULL, false, true);
    if (is_lattice(group))
        define_lattice(unit, group, *contents);
    derive_keys(unit, group, *contents, depth);
    return *contents;
}

/* A parameter's name says less than the group's. */
static void note_alias(Unit *unit, LoweredPredicate *relation, const Expr *access) {
    const Expr *mono = access->operands.items[0];
    while (mono->kind == EXPR_VARIABLE && !mono->variable->name && mono->variable->definition)
        mono = mono->variable->definition;
    const char *name = expr_place_name(mono);
    if (name && (mono->kind != EXPR_VARIABLE || mono->variable->definition))
        name_map_put(unit->heap, &relation->aliases, &access->position.offset, sizeof(uint32_t),
                     (void *)name);
}

void add_to_relation(Unit *unit, const Expr *addition, TermList operands) {
    Path *path = &unit->path;
    const MonoGroup *group = addition->group;
    size_t depth = operands.count - 1;
    LoweredPredicate *contents = contents_relation(unit, group, depth);
    note_alias(unit, contents, addition);
    Mark start = unit_mark(unit);
    TermList head =
        terms_from(unit->heap, operands.items, operands.count - (group->class->mono == MONO_COUNT));
    if (is_lattice(group) && !group->keeps_inputs && !group->holds_input) {
        Term *least = call_helper(unit, contents->least, (TermList){0});
        head.items[depth] =
            call_helper(unit, contents->join, TERMS(path, least, head.items[depth]));
    }
    if (unit->node)
        VECTOR_PUSH(unit->heap, head, record_call(unit, addition, (TermList){0}));
    path_conclude(path, contents, head);
    unit_rewind(unit, start);
}

static Goal *lattice_atom(const Unit *unit, LoweredPredicate *lattice, Term *state, bool final) {
    Goal *atom = call_goal(&unit->path, lattice, with_last(unit, unit->path.inputs, state));
    atom->formula.lattice = true;
    atom->formula.fixed = final;
    return atom;
}

/* A key without a row has the least state. While the lattice grows, any key may be read so. */
static LoweredPredicate *lattice_reader(Unit *outer, const MonoGroup *group, size_t depth,
                                        bool final) {
    LoweredPredicate **reader = relation_place(outer->variant.stage->run, group,
                                               final ? RELATION_FINAL : RELATION_GROWING, depth);
    if (*reader)
        return *reader;
    LoweredPredicate *lattice = contents_relation(outer, group, depth);
    Unit unit = begin_helper(outer, group, "state", depth);
    Path *path = &unit.path;
    path->position = outer->path.position;
    PathMark start = path_mark(path);
    Term *state = path_variable(path, NULL);
    path_push(path, lattice_atom(&unit, lattice, state, final));
    if (group->holds_input)
        state = next_state(&unit, group, least_state(&unit, group), state);
    conclude_helper(&unit, state);
    path_rewind(path, start);
    Goal *row = lattice_atom(&unit, lattice, wildcard_term(path), final);
    row->marks = final ? 0 : GOAL_ADVISORY;
    assume_test(&unit, (Test){.atom = row}, false);
    conclude_helper(&unit, least_state(&unit, group));
    path_finish(path);
    return *reader = unit.procedure;
}

static Term *read_total(Unit *unit, const Expr *read, LoweredPredicate *contents,
                        TermList operands) {
    Path *path = &unit->path;
    bool sums = read->class->mono == MONO_SUM;
    Term *total = term_create(unit->heap, TERM_AGGREGATE, path->position);
    total->aggregate = sums ? OODDL_SUM : OODDL_COUNT;
    total->arguments = path_variables(path, sums);
    TermList columns = sums ? with_last(unit, operands, total->arguments.items[0]) : operands;
    Goal *atom = call_goal(path, contents, with_last(unit, columns, wildcard_term(path)));
    VECTOR_PUSH(unit->heap, total->body, &atom->formula);
    Term *result = path_variable(path, NULL);
    Goal *goal = goal_create(path, FORMULA_EQUAL, NULL, TERMS(path, result, total));
    goal->callee = contents;
    path_push(path, goal);
    return result;
}

LoweredValue read_relation(Unit *unit, const Expr *read, TermList operands, bool final) {
    Path *path = &unit->path;
    const MonoGroup *group = read->group;
    LoweredPredicate *relation = read->kind == EXPR_MONO_KEYS
                                     ? keys_relation(unit, group, operands.count)
                                     : contents_relation(unit, group, operands.count);
    note_alias(unit, relation, read);
    if (is_total(read))
        return term_operand(read_total(unit, read, relation, operands));
    if (read->kind == EXPR_MONO_KEYS || !is_lattice(group))
        return rows_operand(unit, call_goal(path, relation, with_last(unit, operands, NULL)), 1);
    return term_operand(
        call_helper(unit, lattice_reader(unit, group, operands.count, final), operands));
}
