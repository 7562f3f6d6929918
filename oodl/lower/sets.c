/* Sets. One stays a union of strands for as long as it can: iterating or returning it then writes
 * the rules that one would write by hand, and recursion through it is a least fixpoint. It becomes
 * a value only to be stored, passed, compared or counted. */
#include "oodl/lower/unit.h"

enum {
    MOST_STRANDS = 4 /* that are worth a rule each, or a copy at each use */
};

static LoweredValue single_strand(const Unit *unit, Strand strand) {
    LoweredValue stream = {.is_stream = true, .width = 1};
    VECTOR_PUSH(unit->heap, stream.strands, strand);
    return stream;
}

LoweredValue as_stream(const Unit *unit, LoweredValue operand) {
    if (operand.is_stream)
        return operand;
    const ValueStore *values = unit->tree->values;
    const Term *set = operand.term;
    if (set->kind == TERM_CONSTANT &&
        (value_kind(values, set->value) != OODDL_SET || value_parts(values, set->value).count == 0))
        return (LoweredValue){.is_stream = true, .width = 1};
    return single_strand(unit, (Strand){STRAND_SET, .term = operand.term});
}

LoweredValue rows_operand(const Unit *unit, const Goal *atom, size_t width) {
    LoweredValue stream = single_strand(unit, (Strand){STRAND_ROWS, .atom = atom, .width = width});
    stream.width = width;
    return stream;
}

static bool is_lazy_strand(const Strand *strand) {
    return strand->kind == STRAND_ROWS || strand->kind == STRAND_BODY;
}

bool is_lazy(LoweredValue operand) {
    for (size_t i = 0; i < operand.strands.count; i++)
        if (is_lazy_strand(&operand.strands.items[i]))
            return true;
    return false;
}

static unsigned strand_marks(const Strand *strand) {
    return strand->atom ? strand->atom->marks : goals_marks(strand->body);
}

unsigned operand_marks(LoweredValue operand) {
    unsigned marks = 0;
    for (size_t i = 0; i < operand.strands.count; i++)
        marks |= strand_marks(&operand.strands.items[i]);
    return marks;
}

static Term *open_strand(Unit *unit, const Strand *strand) {
    Path *path = &unit->path;
    if (strand->kind == STRAND_SET)
        return path_apply(path, "element", TERMS(path, strand->term));
    if (strand->kind != STRAND_ROWS) {
        path_splice(path, strand->body);
        return strand->term;
    }
    TermList columns = path_variables(path, strand->width);
    path_push(path, fill_goal(path, strand->atom, columns));
    return gather_columns(unit, columns);
}

static Term *set_of_elements(Unit *unit, TermList elements) {
    Path *path = &unit->path;
    Value *values = NEW_ARRAY(unit->heap, Value, elements.count + 1);
    for (size_t i = 0; i < elements.count; i++) {
        values[i] = term_value(path, elements.items[i]);
        if (values[i] == NO_VALUE && elements.count == 1)
            return path_apply(path, "set_of", elements);
        if (values[i] == NO_VALUE)
            return path_apply(path, "oodl_set", TERMS(path, compound_term(path, "", elements)));
    }
    return unit_constant(unit, value_set(unit->tree->values, values, elements.count));
}

/* The value of the strands that are not lazy; the others go to `rest`. Null if there are none. */
static Term *eager_part(Unit *unit, LoweredValue operand, LoweredValue *rest) {
    *rest = (LoweredValue){.is_stream = true, .width = operand.width};
    TermList elements = {0};
    TermList sets = {0};
    for (size_t i = 0; i < operand.strands.count; i++) {
        const Strand *strand = &operand.strands.items[i];
        if (is_lazy_strand(strand))
            VECTOR_PUSH(unit->heap, rest->strands, *strand);
        else if (strand->kind == STRAND_SET)
            VECTOR_PUSH(unit->heap, sets, strand->term);
        else
            VECTOR_PUSH(unit->heap, elements, strand->term);
    }
    Term *set = elements.count ? set_of_elements(unit, elements) : NULL;
    for (size_t i = 0; i < sets.count; i++)
        set = set ? path_apply(&unit->path, "set_union", TERMS(&unit->path, sets.items[i], set))
                  : sets.items[i];
    return set;
}

void for_each_strand(Unit *unit, LoweredValue operand, void (*visit)(Unit *, Term *, void *),
                     void *data) {
    operand = as_stream(unit, operand);
    PathMark start = path_mark(&unit->path);
    if (operand.strands.count > MOST_STRANDS) {
        Term *set = eager_part(unit, operand, &operand);
        if (set)
            visit(unit, open_strand(unit, &(Strand){STRAND_SET, .term = set}), data);
        path_rewind(&unit->path, start);
    }
    for (size_t i = 0; i < operand.strands.count && !unit->path.dead; i++) {
        visit(unit, open_strand(unit, &operand.strands.items[i]), data);
        path_rewind(&unit->path, start);
    }
}

typedef struct {
    PathMark start;
    size_t width;
    PathAlternatives alternatives;
} Rules;

static void add_rule(Unit *unit, Term *element, void *data) {
    Rules *rules = data;
    TermList columns = unpack_columns(unit, element, rules->width);
    VECTOR_PUSH(unit->heap, rules->alternatives,
                (PathAlternative){path_since(&unit->path, rules->start), columns});
}

static PathAlternatives strand_rules(Unit *unit, LoweredValue operand, size_t width) {
    Rules rules = {path_mark(&unit->path), width, {0}};
    for_each_strand(unit, operand, add_rule, &rules);
    return rules.alternatives;
}

Strand to_rows(Unit *unit, LoweredValue operand) {
    if (operand.strands.count == 1 && operand.strands.items[0].kind == STRAND_ROWS)
        return operand.strands.items[0];
    size_t width = operand.width;
    Goal *atom = path_helper(&unit->path, "for", strand_rules(unit, operand, width), width);
    return (Strand){STRAND_ROWS, .atom = atom, .width = width};
}

/* In a helper, whose table keeps the set for the next time that it is needed. */
static Term *collect(Unit *unit, LoweredValue operand) {
    Path *path = &unit->path;
    /* A live set is not complete, and leaving it out is safe: rounds will make up for it. */
    path->dead |= (operand_marks(operand) & GOAL_LIVE) != 0;
    Strand rows = to_rows(unit, operand);
    TermList columns = path_variables(path, rows.width);
    Goal *atom = fill_goal(path, rows.atom, columns);
    Term *aggregate = term_create(unit->heap, TERM_AGGREGATE, path->position);
    aggregate->aggregate = OODDL_COLLECT;
    aggregate->arguments = TERMS(path, gather_columns(unit, columns));
    VECTOR_PUSH(unit->heap, aggregate->body, &atom->formula);

    Term *set = path_variable(path, NULL);
    Goal *goal = goal_create(path, FORMULA_EQUAL, NULL, TERMS(path, set, aggregate));
    goal->callee = atom->callee;
    goal->marks = atom->marks;
    PathAlternative rule = {.outputs = TERMS(path, set)};
    VECTOR_PUSH(unit->heap, rule.body, &goal->formula);
    Goal *helper = path_helper(path, "set", (PathAlternatives){&rule, 1, 1}, 1);
    TermList result = path_variables(path, 1);
    path_push(path, fill_goal(path, helper, result));
    return result.items[0];
}

/* A recursive call has no whole result if it lies on a cycle, and then its rows are collected. */
static Term *call_whole(Unit *unit, Strand strand, bool waits) {
    Path *path = &unit->path;
    Term *set = path_variable(path, NULL);
    Goal *call = fill_goal(path, strand.whole, TERMS(path, set));
    if (!waits && strand.may_lack_whole) {
        PathMark start = path_mark(path);
        PathAlternative rules[2] = {{.outputs = TERMS(path, set)}};
        VECTOR_PUSH(unit->heap, rules[0].body, &call->formula);
        require_count(unit, fill_goal(path, strand.whole, (TermList){0}), 0, false);
        rules[1].outputs =
            TERMS(path, collect(unit, rows_operand(unit, strand.atom, strand.width)));
        rules[1].body = path_since(path, start);
        path_rewind(path, start);
        call = fill_goal(path, path_helper(path, "set", (PathAlternatives){rules, 2, 2}, 1),
                         TERMS(path, set));
    }
    path_push(path, call);
    return set;
}

static Term *unite(Unit *unit, Term *set, Term *more) {
    return set ? path_apply(&unit->path, "set_union", TERMS(&unit->path, set, more)) : more;
}

static Term *make_value(Unit *unit, LoweredValue operand, bool is_whole_result) {
    if (!operand.is_stream)
        return operand.term;
    LoweredValue lazy;
    Term *set = eager_part(unit, operand, &lazy);
    LoweredValue listed = {.is_stream = true, .width = lazy.width};
    for (size_t i = 0; i < lazy.strands.count && !unit->path.dead; i++) {
        Strand strand = lazy.strands.items[i];
        if (!strand.whole) {
            VECTOR_PUSH(unit->heap, listed.strands, strand);
            continue;
        }
        bool waits = is_whole_result &&
                     (strand.whole->marks & GOAL_RECURSIVE || unit->routine->targets.count > 0);
        set = unite(unit, set, call_whole(unit, strand, waits));
    }
    if (listed.strands.count > 0)
        return unite(unit, set, collect(unit, listed));
    return set ? set : set_of_elements(unit, (TermList){0});
}

Term *to_value(Unit *unit, LoweredValue operand) {
    return make_value(unit, operand, false);
}

Term *to_whole(Unit *unit, LoweredValue operand) {
    return make_value(unit, operand, true);
}

bool extends_value(LoweredValue operand) {
    bool extends = false;
    for (size_t i = 0; i < operand.strands.count; i++) {
        const Strand *strand = &operand.strands.items[i];
        extends |=
            strand->whole || (strand->kind == STRAND_SET && strand->term->kind != TERM_CONSTANT);
    }
    return extends && is_lazy(operand) && !(operand_marks(operand) & (GOAL_RECURSIVE | GOAL_LIVE));
}

Term *no_element(Unit *unit) {
    return open_strand(unit, &(Strand){STRAND_SET, .term = set_of_elements(unit, (TermList){0})});
}

Term *iterate_set(Unit *unit, LoweredValue operand) {
    operand = as_stream(unit, operand);
    if (operand.strands.count == 0) {
        unit->path.dead = true;
        return unit_term(unit);
    }
    Strand strand = operand.strands.items[0];
    if (operand.strands.count > 1)
        strand = is_lazy(operand) ? to_rows(unit, operand)
                                  : (Strand){STRAND_SET, .term = to_value(unit, operand)};
    return open_strand(unit, &strand);
}

typedef struct {
    LoweredValue *stream;
    PathMark start;
} Collection;

static void add_strand(Unit *unit, Term *element, void *data) {
    const Collection *collection = data;
    if (!unit->path.dead)
        VECTOR_PUSH(
            unit->heap, collection->stream->strands,
            (Strand){STRAND_BODY, element, .body = path_since(&unit->path, collection->start)});
}

/* Goals that give no element must still run if they may report. */
void add_strands(Unit *unit, LoweredValue *stream, PathMark start, LoweredValue operand) {
    Path *path = &unit->path;
    Collection collection = {stream, start};
    stream->is_stream = true;
    for_each_strand(unit, operand, add_strand, &collection);
    if (as_stream(unit, operand).strands.count > 0 ||
        !(goals_marks(path_since(path, start)) & GOAL_REPORTS))
        return;
    PathMark end = path_mark(path);
    add_strand(unit, no_element(unit), &collection);
    path_rewind(path, end);
}

/* The helper has a free column, so that no strategy stops at its first answer. */
void detach_goals(Unit *unit, PathAlternatives alternatives) {
    Path *path = &unit->path;
    VECTOR_PUSH(unit->heap, alternatives, (PathAlternative){.body = {0}});
    for (size_t i = 0; i < alternatives.count; i++)
        alternatives.items[i].outputs = TERMS(path, unit_term(unit));
    Goal *helper = path_helper(path, "run", alternatives, 1);
    helper->callee->role = ROLE_ROWS;
    path_push(path, fill_goal(path, helper, path_variables(path, 1)));
}

void drop_operand(Unit *unit, LoweredValue operand) {
    LoweredValue reporting = {.is_stream = true, .width = 1};
    for (size_t i = 0; i < operand.strands.count; i++) {
        Strand strand = operand.strands.items[i];
        if (strand.whole)
            strand = (Strand){STRAND_ROWS, .atom = strand.whole, .width = 1};
        if (strand_marks(&strand) & GOAL_REPORTS)
            VECTOR_PUSH(unit->heap, reporting.strands, strand);
    }
    if (reporting.strands.count > 0)
        detach_goals(unit, strand_rules(unit, reporting, 0));
}

LoweredValue reusable_operand(Unit *unit, LoweredValue operand) {
    if (!is_lazy(operand))
        return term_operand(to_value(unit, operand));
    bool reusable = operand.strands.count <= MOST_STRANDS;
    for (size_t i = 0; i < operand.strands.count; i++)
        reusable &= operand.strands.items[i].kind != STRAND_BODY;
    if (reusable)
        return operand;
    if (extends_value(operand) && operand.strands.count > MOST_STRANDS)
        return term_operand(to_value(unit, operand));
    Term *eager = extends_value(operand) ? eager_part(unit, operand, &operand) : NULL;
    Strand rows = to_rows(unit, operand);
    operand = rows_operand(unit, rows.atom, rows.width);
    if (eager)
        VECTOR_PUSH(unit->heap, operand.strands, (Strand){STRAND_SET, .term = eager});
    return operand;
}

LoweredValue settle_operand(Unit *unit, LoweredValue operand) {
    operand = reusable_operand(unit, operand);
    drop_operand(unit, operand);
    return operand;
}

static LoweredValue lower_literal(Unit *unit, const Expr *literal) {
    TermList elements = lower_values(unit, literal->operands);
    LoweredValue stream = {.is_stream = true};
    for (size_t i = 0; i < elements.count; i++)
        VECTOR_PUSH(unit->heap, stream.strands,
                    (Strand){STRAND_ELEMENT, .term = elements.items[i]});
    return stream;
}

static LoweredValue lower_union(Unit *unit, const Expr *expr) {
    LoweredValue stream = {.is_stream = true};
    for (size_t side = 0; side < 2; side++) {
        LoweredValue part = as_stream(unit, lower_expr(unit, expr->operands.items[side]));
        for (size_t i = 0; i < part.strands.count; i++)
            VECTOR_PUSH(unit->heap, stream.strands, part.strands.items[i]);
    }
    return stream;
}

static LoweredValue single_body(Unit *unit, PathMark start, Term *element) {
    LoweredValue stream = {.is_stream = true};
    add_strand(unit, element, &(Collection){&stream, start});
    path_rewind(&unit->path, start);
    return stream;
}

/* A set that is changed again and again, and so should not be gone through each time. */
static bool is_accumulator(const Unit *unit, const Expr *set) {
    const Method *method = unit->activation.method;
    return set->kind == EXPR_VARIABLE &&
           (set->variable->mutable ||
            (method->extends_set && set->variable->slot < method->parameters.count));
}

/* An intersection or a difference. */
static LoweredValue lower_filter(Unit *unit, const Expr *expr) {
    Path *path = &unit->path;
    bool keeps = expr->kind == EXPR_INTERSECTION;
    LoweredValue left = lower_expr(unit, expr->operands.items[0]);
    LoweredValue right = settle_operand(unit, lower_expr(unit, expr->operands.items[1]));
    path->position = expr->position;
    bool removes_few = !is_lazy(left) && is_accumulator(unit, expr->operands.items[0]);
    if (extends_value(right) ||
        (!keeps && (removes_few || operand_marks(right) & (GOAL_RECURSIVE | GOAL_LIVE))))
        right = term_operand(to_value(unit, right));
    if (extends_value(left) && !is_lazy(right))
        left = term_operand(to_value(unit, left));
    if (!is_lazy(left) && !is_lazy(right))
        return term_operand(path_apply(path, keeps ? "set_intersection" : "set_difference",
                                       TERMS(path, to_value(unit, left), right.term)));
    PathMark start = path_mark(path);
    Term *element = iterate_set(unit, left);
    assume_test(unit, membership_test(unit, right, element, keeps), keeps);
    return single_body(unit, start, element);
}

static LoweredValue lower_for(Unit *unit, const Expr *loop) {
    LoweredValue source = lower_expr(unit, loop->operands.items[0]);
    unit->path.position = loop->position;
    Sink sink = {SINK_STRANDS, unit_mark(unit), .stream = {.is_stream = true}};
    Term *element = iterate_set(unit, source);
    unit_define(unit, loop->variable, term_operand(element));
    VECTOR_PUSH(unit->heap, unit->iteration, element);
    lower_tail(unit, loop->operands.items[1], &sink);
    unit->iteration.count--;
    unit_rewind(unit, sink.start);
    unit->path.position = loop->position;
    return sink.stream;
}

static LoweredValue lower_relation(Unit *unit, const Expr *expr) {
    Path *path = &unit->path;
    const RelationType *relation = expr->relation;
    TermList inputs = lower_values(unit, expr->operands);
    path->position = expr->position;
    TermList arguments = {0};
    bool converts = false;
    for (size_t i = 0, next = 0; i < relation->columns.count; i++) {
        bool boolean = relation->columns.items[i]->kind == TYPE_BOOLEAN;
        Term *input = relation->inputs[i] ? inputs.items[next++] : NULL;
        VECTOR_PUSH(unit->heap, arguments,
                    input && boolean ? convert_boolean(unit, input, true) : input);
        converts |= boolean && !input;
    }
    Goal *atom = goal_create(path, FORMULA_ATOM, relation->name, arguments);
    atom->formula.lattice = atom->formula.fixed = relation->lattice;
    atom->marks = inputs.count > 0 ? GOAL_ORDERED : 0;
    size_t width = arguments.count - inputs.count;
    if (!converts)
        return rows_operand(unit, atom, width);

    PathMark start = path_mark(path);
    TermList columns = path_variables(path, width);
    path_push(path, fill_goal(path, atom, columns));
    for (size_t i = 0, next = 0; i < relation->columns.count; i++) {
        if (!relation->inputs[i] && relation->columns.items[i]->kind == TYPE_BOOLEAN)
            columns.items[next] = convert_boolean(unit, columns.items[next], false);
        next += !relation->inputs[i];
    }
    return single_body(unit, start, gather_columns(unit, columns));
}

LoweredValue lower_set(Unit *unit, const Expr *expr) {
    switch (expr->kind) {
    case EXPR_SET:
        return lower_literal(unit, expr);
    case EXPR_UNION:
        return lower_union(unit, expr);
    case EXPR_FOR:
        return lower_for(unit, expr);
    case EXPR_RELATION:
        return lower_relation(unit, expr);
    default:
        return lower_filter(unit, expr);
    }
}
