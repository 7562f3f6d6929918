/* Branches and loops. In tail position an `if` splits the rule. Elsewhere its branches meet again:
 * in a choice between two values if both are cheap, and otherwise in a helper predicate. */
#include <string.h>

#include "oodl/lower/unit.h"

enum {
    MOST_SPLITS = 8,     /* nested in one helper, each of whose rules repeats the tests before it */
    MOST_SPECULATED = 16 /* expressions in a branch that is computed whether or not it is taken */
};

static void accept(Unit *unit, LoweredValue value, Sink *sink) {
    if (unit->path.dead)
        return;
    if (sink->kind == SINK_RESULT)
        conclude_result(unit, value);
    else if (sink->kind == SINK_STRANDS)
        add_strands(unit, &sink->stream, sink->start.path, value);
    else
        VECTOR_PUSH(unit->heap, sink->branches,
                    (Branch){path_since(&unit->path, sink->start.path), value,
                             unit_changes(unit, sink->start)});
}

/* An `if` whose other branch gives no elements, or `false`, where only the opposite matters. */
static bool is_guard(const Unit *unit, const Expr *expr, const Sink *sink) {
    const Expr *otherwise = expr->operands.items[2];
    if (sink->kind == SINK_RESULT && gives_only_true(unit))
        return otherwise->kind == EXPR_CONSTANT && otherwise->value == unit->tree->false_value;
    bool wants_rows = sink->kind == SINK_RESULT ? unit->variant.purpose == PURPOSE_ROWS
                                                : sink->kind == SINK_STRANDS;
    return wants_rows && otherwise->kind == EXPR_SET && otherwise->operands.count == 0;
}

/* That `a || b` holds must not rest on the falsity of `a`, which a growing mono may take away. */
static bool is_either(const Unit *unit, const Expr *expr) {
    return expr->operands.items[0]->effects & EFFECT_MONO_READ &&
           is_plain_disjunction(unit, expr->operands.items);
}

static void split(Unit *unit, const Expr *expr, Test test, Sink *sink) {
    Mark start = unit_mark(unit);
    Expr *const *parts = expr->operands.items;
    bool either = is_either(unit, expr);
    sink->depth++;
    for (size_t i = 1; i <= 2; i++) {
        unit->path.position = parts[0]->position;
        if (either && i == 1)
            require_condition(unit, expr);
        else
            assume_test(unit, test, i == 1);
        if (either && i == 2) {
            assume_test(unit, lower_test(unit, parts[2]), false);
            accept(unit, term_operand(unit_constant(unit, unit->tree->false_value)), sink);
        } else {
            lower_tail(unit, parts[i], sink);
        }
        unit_rewind(unit, start);
    }
    sink->depth--;
}

/* A union whose sides can each have rules that know nothing of the other. A closure is factored
 * only if its recursive rule does not look at the receiver. */
static bool is_separable(const Unit *unit, const Expr *expr, const Sink *sink) {
    const Method *method = unit->activation.method;
    return expr->kind == EXPR_UNION && sink->kind == SINK_RESULT &&
           unit->variant.purpose == PURPOSE_ROWS && method->cyclic &&
           method->parameters.count > 0 && !(expr->effects & EFFECT_PARTIAL) && !expr_writes(expr);
}

static void separate(Unit *unit, const Expr *expr, Sink *sink) {
    Mark start = unit_mark(unit);
    for (size_t i = 0; i < expr->operands.count; i++) {
        lower_tail(unit, expr->operands.items[i], sink);
        unit_rewind(unit, start);
    }
}

/* Leaves the path to be rewound. */
void lower_tail(Unit *unit, const Expr *expr, Sink *sink) {
    if (unit->path.dead)
        return;
    if (expr->kind == EXPR_BLOCK) {
        lower_tail(unit, lower_statements(unit, expr), sink);
    } else if (expr->kind == EXPR_IF && is_guard(unit, expr, sink)) {
        require_condition(unit, expr->operands.items[0]);
        if (sink->kind == SINK_STRANDS)
            index_scan(&unit->path, sink->start.path);
        lower_tail(unit, expr->operands.items[1], sink);
    } else if (expr->kind == EXPR_IF && (sink->kind == SINK_RESULT || sink->depth < MOST_SPLITS)) {
        split(unit, expr, lower_test(unit, expr->operands.items[0]), sink);
    } else if (is_separable(unit, expr, sink)) {
        separate(unit, expr, sink);
    } else if (sink->kind == SINK_RESULT && gives_lattice(unit)) {
        conclude_condition(unit, expr);
    } else {
        LoweredValue value = lower_expr(unit, expr);
        unit->path.position = expr->position;
        accept(unit, value, sink);
    }
}

/* What the branches leave in one slot, or as their value. */
typedef struct {
    size_t slot; /* SIZE_MAX for the value */
    LoweredValue *operands;
    bool same, lazy;
    LoweredValue joined;
} BranchResults;

typedef VECTOR(BranchResults) Outcomes;

static bool same_term(const Term *left, const Term *right) {
    return left && right && term_is_bound(left) &&
           (left == right || (left->kind == TERM_CONSTANT && right->kind == TERM_CONSTANT &&
                              left->value == right->value));
}

static BranchResults *outcome_of(Unit *unit, Outcomes *outcomes, size_t slot, size_t branch_count) {
    for (size_t i = 0; i < outcomes->count; i++)
        if (outcomes->items[i].slot == slot)
            return &outcomes->items[i];
    LoweredValue *operands = NEW_ARRAY(unit->heap, LoweredValue, branch_count);
    for (size_t i = 0; slot != SIZE_MAX && i < branch_count; i++)
        operands[i] = unit->slots.items[slot];
    VECTOR_PUSH(unit->heap, *outcomes, (BranchResults){slot, operands, .same = true});
    return &outcomes->items[outcomes->count - 1];
}

/* The value can stay lazy only if `gives_set` says that it is a set in every branch. */
static Outcomes find_outcomes(Unit *unit, const Branch *branches, size_t count, bool gives_set) {
    Outcomes outcomes = {0};
    for (size_t i = 0; i < count; i++) {
        outcome_of(unit, &outcomes, SIZE_MAX, count)->operands[i] = branches[i].value;
        for (size_t j = 0; j < branches[i].changes.count; j++) {
            Assignment change = branches[i].changes.items[j];
            outcome_of(unit, &outcomes, change.slot, count)->operands[i] = change.operand;
        }
    }
    for (size_t i = 0; i < outcomes.count; i++) {
        BranchResults *outcome = &outcomes.items[i];
        for (size_t j = 0; j < count; j++) {
            outcome->same &=
                count == 1 || same_term(outcome->operands[0].term, outcome->operands[j].term);
            outcome->lazy |= is_lazy(outcome->operands[j]) &&
                             !extends_value(outcome->operands[j]) && (i > 0 || gives_set);
        }
        outcome->joined = outcome->same ? outcome->operands[0] : (LoweredValue){.width = 1};
    }
    return outcomes;
}

static LoweredValue adopt(Unit *unit, Outcomes outcomes) {
    for (size_t i = 1; i < outcomes.count; i++) {
        BranchResults outcome = outcomes.items[i];
        (outcome.same ? unit_assign : unit_store)(unit, outcome.slot, outcome.joined);
    }
    return outcomes.items[0].joined;
}

/* Lazy sets stay lazy: each becomes strands that repeat the goals of its branches. */
static void add_branch(Unit *unit, const Branch *branch, size_t index, Outcomes outcomes,
                       PathAlternatives *rules) {
    Path *path = &unit->path;
    PathMark start = path_mark(path);
    path_splice(path, branch->goals);
    for (size_t i = 0; i < outcomes.count; i++)
        if (outcomes.items[i].lazy)
            add_strands(unit, &outcomes.items[i].joined, start, outcomes.items[i].operands[index]);
    TermList outputs = {0};
    for (size_t i = 0; i < outcomes.count; i++)
        if (!outcomes.items[i].lazy && !outcomes.items[i].same)
            VECTOR_PUSH(unit->heap, outputs, to_value(unit, outcomes.items[i].operands[index]));
    VECTOR_PUSH(unit->heap, *rules,
                (PathAlternative){path_since(path, start), path_pack(path, outputs)});
    path_rewind(path, start);
}

typedef enum {
    COMPLETES_UNSURE, /* a branch may return */
    COMPLETES_UNLESS_PARTIAL,
    COMPLETES_SURELY
} Completion;

static LoweredValue join(Unit *unit, const Branch *branches, size_t count, Completion completion,
                         bool gives_set) {
    Path *path = &unit->path;
    if (count == 0) {
        path->dead = true;
        return term_operand(unit_term(unit));
    }
    Outcomes outcomes = find_outcomes(unit, branches, count, gives_set);
    if (count == 1) {
        path_splice(path, branches[0].goals);
        return adopt(unit, outcomes);
    }
    PathAlternatives rules = {0};
    bool total = completion == COMPLETES_SURELY;
    for (size_t i = 0; i < count; i++) {
        add_branch(unit, &branches[i], i, outcomes, &rules);
        total &= !(goals_marks(branches[i].goals) & GOAL_REPORTS);
    }
    TermList outputs = {0};
    for (size_t i = 0; i < outcomes.count; i++) {
        if (outcomes.items[i].lazy || outcomes.items[i].same)
            continue;
        outcomes.items[i].joined = term_operand(path_variable(path, NULL));
        VECTOR_PUSH(unit->heap, outputs, outcomes.items[i].joined.term);
    }
    outputs = path_pack(path, outputs);
    if (outputs.count > 0 || !total) {
        Goal *helper = path_helper(path, "if", rules, outputs.count);
        helper->callee->role = completion == COMPLETES_UNSURE ? ROLE_PART : ROLE_VALUE;
        path_push(path, fill_goal(path, helper, outputs));
    }
    return adopt(unit, outcomes);
}

static bool is_cheap(const Expr *expr, int *budget) {
    TypeKind type = expr->type->kind;
    bool allowed = expr->kind == EXPR_CONSTANT || expr->kind == EXPR_VARIABLE ||
                   expr->kind == EXPR_COMPARE || expr->kind == EXPR_NOT ||
                   expr->kind == EXPR_TYPE_TEST || expr->kind == EXPR_ASSIGN ||
                   expr->kind == EXPR_BLOCK || expr->kind == EXPR_IF ||
                   (expr->kind == EXPR_BUILTIN && strchr("+-", expr->name[0]) &&
                    (type == TYPE_INT || type == TYPE_DOUBLE));
    if (!allowed || --*budget < 0 || type == TYPE_SET || type == TYPE_ANY || type == TYPE_UNKNOWN ||
        type == TYPE_PARAMETER ||
        (expr->kind == EXPR_ASSIGN && expr->variable->type->kind == TYPE_ANY))
        return false;
    for (size_t i = 0; i < expr->operands.count; i++)
        if (!is_cheap(expr->operands.items[i], budget))
            return false;
    return true;
}

static LoweredValue speculate(Unit *unit, const Expr *expr, Test test) {
    Path *path = &unit->path;
    Term *condition = test_value(unit, test);
    Branch branches[2];
    for (size_t i = 0; i < 2; i++) {
        Mark start = unit_mark(unit);
        LoweredValue value = lower_expr(unit, expr->operands.items[i + 1]);
        branches[i] = (Branch){.value = value, .changes = unit_changes(unit, start)};
        unit_undo(unit, start.trail);
    }
    path->position = expr->position;
    Outcomes outcomes = find_outcomes(unit, branches, 2, false);
    for (size_t i = 0; i < outcomes.count; i++) {
        BranchResults *outcome = &outcomes.items[i];
        if (!outcome->same)
            outcome->joined = term_operand(path_apply(
                path, "oodl_choose",
                TERMS(path, condition, outcome->operands[0].term, outcome->operands[1].term)));
    }
    return adopt(unit, outcomes);
}

LoweredValue lower_if(Unit *unit, const Expr *expr) {
    Test test = lower_test(unit, expr->operands.items[0]);
    int budget = MOST_SPECULATED;
    if (!is_either(unit, expr) && is_cheap(expr->operands.items[1], &budget) &&
        is_cheap(expr->operands.items[2], &budget))
        return speculate(unit, expr, test);
    size_t exit_count = unit->exit_count;
    Sink sink = {SINK_BRANCHES, .start = unit_mark(unit)};
    split(unit, expr, test, &sink);
    unit->path.position = expr->position;
    Completion completion =
        expr->effects & EFFECT_PARTIAL ? COMPLETES_UNLESS_PARTIAL : COMPLETES_SURELY;
    return join(unit, sink.branches.items, sink.branches.count,
                unit->exit_count == exit_count ? completion : COMPLETES_UNSURE,
                expr->type->kind == TYPE_SET);
}

typedef struct {
    Unit *unit;
    VECTOR(size_t) slots;
} LoopState;

static void carry(LoopState *state, size_t slot) {
    LoweredValue operand = state->unit->slots.items[slot];
    for (size_t i = 0; i < state->slots.count; i++)
        if (state->slots.items[i] == slot)
            return;
    if (operand.term || operand.is_stream)
        VECTOR_PUSH(state->unit->heap, state->slots, slot);
}

static void carry_assigned(void *data, Expr *expr) {
    LoopState *state = data;
    if (expr->kind == EXPR_ASSIGN)
        carry(state, state->unit->activation.base + expr->variable->slot);
}

static TermList carried_values(const LoopState *state) {
    Unit *unit = state->unit;
    TermList values = {0};
    for (size_t i = 0; i < state->slots.count; i++)
        VECTOR_PUSH(unit->heap, values, to_value(unit, unit->slots.items[state->slots.items[i]]));
    return path_pack(&unit->path, values);
}

/* One rule for each way through the body, from the state before it to the state after. */
static void add_turns(const LoopState *state, const Expr *body, PathMark before,
                      PathAlternatives *rules) {
    Unit *unit = state->unit;
    Sink sink = {SINK_BRANCHES, .start = unit_mark(unit)};
    lower_tail(unit, body, &sink);
    unit_rewind(unit, sink.start);
    for (size_t i = 0; i < sink.branches.count; i++) {
        join(unit, &sink.branches.items[i], 1, COMPLETES_UNSURE, false);
        TermList next = carried_values(state);
        if (!unit->path.dead)
            VECTOR_PUSH(unit->heap, *rules,
                        (PathAlternative){path_since(&unit->path, before), next});
        unit_rewind(unit, sink.start);
    }
}

/* The helper holds every state that the loop passes through, in one table. The path goes on from
 * each of them: into the body, where a `return` may conclude it, or out of the loop. */
void lower_while(Unit *unit, const Expr *loop) {
    Path *path = &unit->path;
    LoopState state = {unit, {0}};
    for (size_t i = 0; i < 2; i++)
        expr_walk(loop->operands.items[i], carry_assigned, &state);
    if (loop->effects & EFFECT_WRITE)
        carry(&state, SLOT_HEAP);
    if (loop->effects & EFFECT_ALLOCATE)
        carry(&state, SLOT_COUNTER);
    PathAlternatives rules = {0};
    VECTOR_PUSH(unit->heap, rules, (PathAlternative){.outputs = carried_values(&state)});
    if (path->dead)
        return;

    PathMark before = path_mark(path);
    TermList current = path_variables(path, state.slots.count);
    for (size_t i = 0; i < current.count; i++)
        unit_assign(unit, state.slots.items[i], term_operand(current.items[i]));
    TermList outputs = path_pack(path, current);
    Goal *turn = goal_create(path, FORMULA_ATOM, NULL, outputs);
    turn->marks = GOAL_ORDERED;
    path_push(path, turn);
    terms_append(unit->heap, &unit->iteration, current);
    Test test = lower_test(unit, loop->operands.items[0]);
    Mark tested = unit_mark(unit);
    assume_test(unit, test, true);
    add_turns(&state, loop->operands.items[1], before, &rules);
    unit_rewind(unit, tested);
    unit->iteration.count -= current.count;

    /* Only now is it known which variables the loop takes from outside. */
    FormulaList entry = path_since(path, before);
    path_rewind(path, before);
    path->position = loop->position;
    TermList inputs = path_captured(path, rules);
    turn->callee = path_create_helper(path, "while", inputs.count, outputs.count);
    turn->callee->role = ROLE_LOOP;
    turn->formula.name = turn->callee->declaration.name;
    turn->formula.arguments = terms_from(unit->heap, inputs.items, inputs.count);
    terms_append(unit->heap, &turn->formula.arguments, outputs);
    for (size_t i = 0; i < rules.count; i++)
        turn->marks |= goals_marks(rules.items[i].body);
    path_define(path, turn->callee, inputs, rules);
    path_splice(path, entry);
    path->dead |= tested.path.dead;
    assume_test(unit, test, false);
}
