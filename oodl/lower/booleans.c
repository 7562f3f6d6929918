/* Recursive Booleans, as the lattice with `false` below `true`.
 *
 * A call is true if its predicate has the row `true`. Within the recursion, where the result can
 * only rise with that call, the other branch needs no negation: it is taken too, and what it
 * derives is not above what the true branch will. So the rules are positive.
 *
 * That is all, unless running a needless branch could fail or never end. Then the method is *wary*:
 * it also has a row `false` to show that it has a result, and the other branch is taken only if the
 * call is complete and not true, or lies on a cycle. A `tentative` count tells those apart.
 */
#include "oodl/lower/unit.h"

enum {
    UNDECIDED = -1 /* what a tentative count gives on a cycle */
};

static bool is_wary(const Method *method) {
    return method->invents || method->effects & (EFFECT_PARTIAL | EFFECT_REPORT);
}

bool routine_lists_false(const Routine *routine) {
    return (routine->effects & (EFFECT_PARTIAL | EFFECT_REPORT)) != 0;
}

/* A reach is solved after the results that it reads. */
static bool is_growing(const Unit *unit) {
    return unit->activation.method->cyclic && unit->variant.purpose != PURPOSE_REACH;
}

static Goal *with_value(Unit *unit, const Goal *call, bool truth) {
    return fill_goal(&unit->path, call, TERMS(unit, truth_term(unit, truth)));
}

/* Ends one rule of a helper, and rewinds for the next. */
static void add_rule(Unit *unit, PathAlternatives *rules, PathMark start, TermList outputs) {
    if (!unit->path.dead)
        VECTOR_PUSH(unit->heap, *rules, (PathAlternative){path_since(&unit->path, start), outputs});
    path_rewind(&unit->path, start);
}

/* The test of an atom that may yet come to hold. `refuted` must hold too before it is taken for
 * false off a cycle, if there is one. */
static Test rising_test(Unit *unit, Goal *atom, Goal *refuted) {
    Path *path = &unit->path;
    Test test = {.atom = atom, .rises = true};
    if (!is_wary(unit->activation.method) || atom->marks & GOAL_LIVE)
        return test;
    PathMark start = path_mark(path);
    PathAlternatives rules = {0};
    require_count(unit, atom, UNDECIDED, true);
    add_rule(unit, &rules, start, (TermList){0});
    require_count(unit, atom, 0, true);
    if (refuted)
        path_push(path, refuted);
    add_rule(unit, &rules, start, (TermList){0});
    test.otherwise = path_helper(path, "unless", rules, 0);
    return test;
}

/* On a cycle the count is an error. */
static Test final_test(Unit *unit, Goal *atom, Goal *refuted) {
    Path *path = &unit->path;
    PathMark start = path_mark(path);
    PathAlternatives rules = {0};
    for (int truth = 0; truth < 2; truth++) {
        require_count(unit, atom, truth, false);
        if (truth || refuted)
            path_push(path, truth ? atom : refuted);
        add_rule(unit, &rules, start, TERMS(path, truth_term(unit, truth)));
    }
    Term *value = path_variable(path, NULL);
    path_push(path, fill_goal(path, path_helper(path, "final", rules, 1), TERMS(path, value)));
    return (Test){.name = "=", value, truth_term(unit, true)};
}

Test lattice_test(Unit *unit, const Routine *routine, const Goal *call, const Expr *site) {
    Goal *atom = with_value(unit, call, true);
    Goal *refuted = routine_lists_false(routine) ? with_value(unit, call, false) : NULL;
    if (site && is_growing(unit) && call_recurs(unit->activation.method, site))
        return site->growth == GROWTH_RISING || call->marks & GOAL_LIVE
                   ? rising_test(unit, atom, refuted)
                   : final_test(unit, atom, refuted);
    if (call->marks & GOAL_LIVE)
        return (Test){.atom = atom, .rises = true};
    return (Test){.atom = atom, .otherwise = refuted};
}

bool gives_lattice(const Unit *unit) {
    return unit->routine->lattice && unit->variant.purpose == PURPOSE_VALUE;
}

bool gives_only_true(const Unit *unit) {
    return gives_lattice(unit) && !routine_lists_false(unit->routine);
}

static void conclude_test(Unit *unit, Test test) {
    Mark start = unit_mark(unit);
    for (int truth = 1; truth >= gives_only_true(unit); truth--) {
        assume_test(unit, test, truth);
        conclude_result(unit, term_operand(truth_term(unit, truth)));
        unit_rewind(unit, start);
    }
}

void conclude_condition(Unit *unit, const Expr *condition) {
    if (gives_only_true(unit)) {
        require_condition(unit, condition);
        conclude_result(unit, term_operand(truth_term(unit, true)));
    } else {
        conclude_test(unit, lower_test(unit, condition));
    }
}

void pass_on_lattice(Unit *unit, const Routine *target, const Goal *call) {
    Test test = lattice_test(unit, target, call, NULL);
    const Method *own = unit->routine->lattice;
    test.rises |= own && own->component == target->lattice->component;
    conclude_test(unit, test);
}

Test growing_membership(Unit *unit, LoweredValue set, Term *element) {
    unsigned marks = operand_marks(set);
    if (!is_growing(unit) || !(marks & GOAL_RECURSIVE) || marks & GOAL_LIVE)
        return membership_test(unit, set, element, false);
    return rising_test(unit, membership_test(unit, set, element, true).atom, NULL);
}

/* Whether something holds for every element of a set: it is asked of one after another. */
typedef struct {
    Term *set, *element;
    const Expr *loop;    /* its body must give no elements; or else */
    LoweredValue wanted; /* must have the element */
} Universal;

static void add_outcome(Unit *unit, Mark start, bool truth, PathAlternatives *rules) {
    if (!unit->path.dead)
        VECTOR_PUSH(unit->heap, *rules,
                    (PathAlternative){path_since(&unit->path, start.path),
                                      TERMS(unit, truth_term(unit, truth))});
}

static void add_outcomes(Unit *unit, Mark start, Test test, PathAlternatives *rules) {
    Mark tested = unit_mark(unit);
    for (int truth = 1; truth >= !is_wary(unit->activation.method); truth--) {
        assume_test(unit, test, truth);
        add_outcome(unit, start, truth, rules);
        unit_rewind(unit, tested);
    }
}

/* One rule for each way to find whether the set is empty. */
static void add_emptiness(Unit *unit, Mark start, const Expr *set, PathAlternatives *rules) {
    if (set->kind == EXPR_BLOCK) {
        add_emptiness(unit, start, lower_statements(unit, set), rules);
    } else if (set->kind == EXPR_IF) {
        Test test = lower_test(unit, set->operands.items[0]);
        Mark tested = unit_mark(unit);
        for (size_t i = 1; i <= 2; i++) {
            assume_test(unit, test, i == 1);
            add_emptiness(unit, start, set->operands.items[i], rules);
            unit_rewind(unit, tested);
        }
    } else if (set->kind == EXPR_SET) {
        lower_values(unit, set->operands);
        if (set->operands.count == 0 || is_wary(unit->activation.method))
            add_outcome(unit, start, set->operands.count == 0, rules);
    } else if (!unit->path.dead) {
        add_outcomes(unit, start, emptiness_test(unit, set), rules);
    }
}

/* A call whose one output tells whether it holds for the element, which is bound. */
static Goal *ask_of_element(Unit *unit, const Universal *all) {
    Mark start = unit_mark(unit);
    PathAlternatives rules = {0};
    if (all->loop) {
        unit_define(unit, all->loop->variable, term_operand(all->element));
        add_emptiness(unit, start, all->loop->operands.items[1], &rules);
    } else {
        add_outcomes(unit, start, growing_membership(unit, all->wanted, all->element), &rules);
    }
    unit_rewind(unit, start);
    return path_helper(&unit->path, "each", rules, 1);
}

/* The rules that go on from the place `done`. An element without a result is passed over, as in any
 * comprehension. */
static Goal *add_steps(Unit *unit, Universal *all, Term *done, PathMark before,
                       PathAlternatives *rules) {
    Path *path = &unit->path;
    all->element =
        path_bind(path, function_term(path, "set_at", TERMS(path, all->set, done)), GOAL_ORDERED);
    Term *next = path_apply(path, "+", TERMS(path, done, integer_term(path, 1)));
    Goal *each = ask_of_element(unit, all);
    PathMark asked = path_mark(path);
    path_push(path, with_value(unit, each, true));
    if (!path->dead)
        VECTOR_PUSH(unit->heap, *rules,
                    (PathAlternative){path_since(path, before), TERMS(path, next)});
    path_rewind(path, asked);
    path->dead |= !all->loop || !(all->loop->operands.items[1]->effects & EFFECT_PARTIAL) ||
                  !is_wary(unit->activation.method) || each->marks & GOAL_LIVE;
    require_count(unit, fill_goal(path, each, (TermList){0}), 0, true);
    require_count(unit, fill_goal(path, each, (TermList){0}), 0, false);
    add_rule(unit, rules, before, TERMS(path, next));
    return each;
}

/* Every element is run, for what it may report, though the answer be known. */
static void run_all(Unit *unit, const Universal *all, const Goal *each) {
    Path *path = &unit->path;
    PathMark start = path_mark(path);
    PathAlternatives rules = {0};
    path_equate(path, all->element, function_term(path, "element", TERMS(path, all->set)));
    path_push(path, fill_goal(path, each, path_variables(path, 1)));
    add_rule(unit, &rules, start, (TermList){0});
    detach_goals(unit, rules);
}

/* The helper lists the numbers of first elements for which it holds. */
static Test universal_test(Unit *unit, Universal all) {
    Path *path = &unit->path;
    Position position = path->position;
    Term *size = path_apply(path, "set_size", TERMS(path, all.set));
    PathMark before = path_mark(path);
    PathAlternatives rules = {0};
    add_rule(unit, &rules, before, TERMS(path, integer_term(path, 0)));
    Term *done = path_variable(path, NULL);
    Goal *walk = goal_create(path, FORMULA_ATOM, NULL, TERMS(path, done));
    path_push(path, walk);
    path_test(path, "<", TERMS(path, done, size), 0);
    const Goal *each = add_steps(unit, &all, done, before, &rules);

    path->position = position;
    TermList inputs = path_captured(path, rules);
    walk->callee = path_create_helper(path, "forall", inputs.count, 1);
    walk->formula.name = walk->callee->declaration.name;
    walk->formula.arguments = terms_from(unit->heap, inputs.items, inputs.count);
    VECTOR_PUSH(unit->heap, walk->formula.arguments, done);
    walk->marks = each->marks | GOAL_ORDERED;
    path_define(path, walk->callee, inputs, rules);
    if (each->marks & GOAL_REPORTS)
        run_all(unit, &all, each);
    VECTOR_PUSH(unit->heap, inputs, size);
    Goal *whole = call_goal(path, walk->callee, inputs);
    whole->marks = walk->marks;
    return rising_test(unit, whole, NULL);
}

Test emptiness_test(Unit *unit, const Expr *set) {
    if (set->kind == EXPR_BLOCK)
        return emptiness_test(unit, lower_statements(unit, set));
    if (is_growing(unit) && (set->kind == EXPR_FOR || set->kind == EXPR_DIFFERENCE)) {
        Universal all = {.set = lower_value(unit, set->operands.items[0])};
        if (set->kind == EXPR_FOR)
            all.loop = set;
        else
            all.wanted = settle_operand(unit, lower_expr(unit, set->operands.items[1]));
        unit->path.position = set->position;
        return universal_test(unit, all);
    }
    Test test = membership_test(unit, settle_operand(unit, lower_expr(unit, set)), NULL, false);
    test.negated = !test.negated;
    return test;
}
