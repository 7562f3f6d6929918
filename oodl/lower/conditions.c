/* Conditions. A branch takes one of two complementary tests; only the absence of a row is tested by
 * negation, and never that of a row which the recursion under way may yet find. */
#include <string.h>

#include "datalog/functions/functions.h"
#include "oodl/lower/unit.h"

static bool is_named(Test test, const char *name) {
    return test.name && strcmp(test.name, name) == 0;
}

Term *truth_term(const Unit *unit, bool truth) {
    return unit_constant(unit, truth ? unit->tree->true_value : unit->tree->false_value);
}

static Test comparison(const char *name, Term *left, Term *right) {
    bool differs = strcmp(name, "!=") == 0;
    return (Test){.name = differs ? "=" : name, left, right, NULL, differs};
}

/* `element` is null to ask whether there is any. */
Test membership_test(Unit *unit, LoweredValue set, Term *element, bool monotone) {
    Path *path = &unit->path;
    if (!is_lazy(set) || extends_value(set) ||
        (!monotone && operand_marks(set) & (GOAL_RECURSIVE | GOAL_LIVE))) {
        Term *value = to_value(unit, set);
        if (element)
            return (Test){.name = "element", element, value, NULL, false};
        return comparison("!=", value, to_value(unit, (LoweredValue){.is_stream = true}));
    }
    Term *count = !element && set.width > 0 ? count_answers(unit, set) : NULL;
    if (count)
        return comparison("!=", count, integer_term(path, 0));
    Strand rows = to_rows(unit, set);
    if (element && rows.width != 1 && !is_tuple_term(element, rows.width)) {
        /* The element need not be a tuple at all, and then it is just absent. */
        PathMark start = path_mark(path);
        path_equate(path, iterate_set(unit, rows_operand(unit, rows.atom, rows.width)), element);
        PathAlternative rule = {path_since(path, start), {0}};
        path_rewind(path, start);
        return (Test){.atom = path_helper(path, "contains", (PathAlternatives){&rule, 1, 1}, 0)};
    }
    TermList columns = element ? unpack_columns(unit, element, rows.width) : (TermList){0};
    return (Test){.atom = fill_goal(path, rows.atom, columns)};
}

static Test lower_membership(Unit *unit, const Expr *expr, bool monotone) {
    if (expr->growth == GROWTH_UNIVERSAL && !monotone)
        return emptiness_test(unit, expr->operands.items[0]);
    LoweredValue set = settle_operand(unit, lower_expr(unit, expr->operands.items[0]));
    Term *element = expr->kind == EXPR_CONTAINS ? lower_value(unit, expr->operands.items[1]) : NULL;
    unit->path.position = expr->position;
    Test test = expr->growth == GROWTH_RISING && !monotone
                    ? growing_membership(unit, set, element)
                    : membership_test(unit, set, element, monotone);
    test.negated ^= expr->kind == EXPR_IS_EMPTY;
    return test;
}

static Test lower_type_test(Unit *unit, const Expr *expr) {
    Path *path = &unit->path;
    Term *value = lower_value(unit, expr->operands.items[0]);
    path->position = expr->position;
    /* Arithmetic that follows must wait for the test that makes it safe. */
    unsigned marks = expr->tested->kind == TYPE_CLASS ? 0 : GOAL_ORDERED;
    Term *class = path_bind(path, function_term(path, "oodl_class", TERMS(path, value)), marks);
    return (Test){.name = "element", class, type_classes(unit, expr->tested), NULL, false};
}

Test lower_test(Unit *unit, const Expr *condition) {
    Path *path = &unit->path;
    ExprKind kind = condition->kind;
    if (kind == EXPR_BLOCK)
        return lower_test(unit, lower_statements(unit, condition));
    if (kind == EXPR_NOT) {
        Test test = lower_test(unit, condition->operands.items[0]);
        test.negated = !test.negated;
        return test;
    }
    if (kind == EXPR_CONTAINS || kind == EXPR_IS_EMPTY)
        return lower_membership(unit, condition, false);
    if (kind == EXPR_TYPE_TEST)
        return lower_type_test(unit, condition);
    if (calls_lattice(unit, condition)) {
        TermList arguments = lower_values(unit, condition->operands);
        path->position = condition->position;
        return lower_lattice_call(unit, condition, arguments);
    }
    if (kind != EXPR_COMPARE && kind != EXPR_BUILTIN)
        return comparison("=", lower_value(unit, condition), truth_term(unit, true));
    const Function *function = kind == EXPR_BUILTIN
                                   ? function_find(unit->tree->extensions, condition->name,
                                                   (uint32_t)condition->operands.count)
                                   : NULL;
    if (function && function->public.kind != OODDL_FUNCTION_TEST)
        return comparison("=", lower_value(unit, condition), truth_term(unit, true));
    TermList operands = lower_values(unit, condition->operands);
    path->position = condition->position;
    if (function)
        return (Test){.atom = goal_create(path, FORMULA_TEST, condition->name, operands)};
    return comparison(condition->name, operands.items[0], operands.items[1]);
}

/* 1 or 0 if the test, before any negation, is known to hold or not; else -1. */
static int known_truth(const Unit *unit, Test test) {
    if (!is_named(test, "="))
        return -1;
    Value left = term_value(&unit->path, test.left);
    Value right = term_value(&unit->path, test.right);
    if (test.left == test.right || (left != NO_VALUE && right != NO_VALUE))
        return left == right;
    return right == unit->tree->null_value && !unit->tree->has_null ? 0 : -1;
}

/* A set of one constant is tested as an equality. */
static Test simplify(const Unit *unit, Test test) {
    const ValueStore *values = unit->tree->values;
    if (is_named(test, "element") && test.right && test.right->kind == TERM_CONSTANT &&
        value_kind(values, test.right->value) == OODDL_SET &&
        value_parts(values, test.right->value).count == 1) {
        test.name = "=";
        test.right = unit_constant(unit, value_parts(values, test.right->value).items[0]);
    }
    return test;
}

static const char *complement(const char *name) {
    if (name[0] == '<')
        return name[1] ? ">" : ">=";
    return name[1] ? "<" : "<=";
}

static void push_negation(Path *path, Goal *atom) {
    Goal *negation = goal_create(path, FORMULA_NEGATION, NULL, (TermList){0});
    VECTOR_PUSH(path->heap, negation->formula.body, &atom->formula);
    negation->callee = atom->callee;
    negation->marks = atom->marks;
    path_push(path, negation);
}

void require_count(Unit *unit, Goal *atom, int count, bool tentative) {
    Path *path = &unit->path;
    Term *aggregate = term_create(unit->heap, TERM_AGGREGATE, path->position);
    aggregate->aggregate = OODDL_COUNT;
    aggregate->tentative = tentative;
    VECTOR_PUSH(unit->heap, aggregate->body, &atom->formula);
    Goal *goal =
        goal_create(path, FORMULA_EQUAL, NULL, TERMS(path, integer_term(path, count), aggregate));
    goal->callee = atom->callee;
    goal->marks = atom->marks;
    path_push(path, goal);
}

/* What is live is not known to be false, and leaving that case out is safe. */
static void refute_atom(Path *path, Test test) {
    if (test.rises)
        path->dead |= (test.atom->marks & GOAL_LIVE) != 0;
    else
        push_negation(path, test.atom);
    if (test.otherwise)
        path_push(path, test.otherwise);
}

void assume_test(Unit *unit, Test test, bool truth) {
    Path *path = &unit->path;
    test = simplify(unit, test);
    bool holds = truth != test.negated;
    int known = known_truth(unit, test);
    if (known >= 0) {
        path->dead |= known != holds;
    } else if (test.atom && holds) {
        path_push(path, test.atom);
    } else if (test.atom) {
        refute_atom(path, test);
    } else if (is_named(test, "element")) {
        Term *membership = function_term(path, "oodl_member", TERMS(path, test.left, test.right));
        path_equate(path, membership, truth_term(unit, holds));
    } else if (!is_named(test, "=")) {
        path_test(path, holds ? test.name : complement(test.name),
                  TERMS(path, test.left, test.right), 0);
    } else if (holds) {
        path_equate(path, test.left, test.right);
    } else {
        path_test(path, "!=", TERMS(path, test.left, test.right), 0);
    }
}

static Term *atom_value(Unit *unit, Test test) {
    Path *path = &unit->path;
    PathMark start = path_mark(path);
    PathAlternatives rules = {0};
    for (size_t truth = 0; truth < 2; truth++) {
        assume_test(unit, test, truth);
        if (!path->dead)
            VECTOR_PUSH(
                unit->heap, rules,
                (PathAlternative){path_since(path, start), TERMS(path, truth_term(unit, truth))});
        path_rewind(path, start);
    }
    TermList result = path_variables(path, 1);
    path_push(path, fill_goal(path, path_helper(path, "test", rules, 1), result));
    return result.items[0];
}

Term *test_value(Unit *unit, Test test) {
    Path *path = &unit->path;
    test = simplify(unit, test);
    int known = known_truth(unit, test);
    if (known >= 0)
        return truth_term(unit, known != test.negated);
    if (test.atom)
        return atom_value(unit, test);
    const char *function = is_named(test, "=") ? "oodl_equal" : "oodl_member";
    bool swapped = is_named(test, ">") || is_named(test, "<=");
    if (test.name[0] == '<' || test.name[0] == '>') {
        function = "oodl_less";
        test.negated ^= test.name[1] == '=';
    }
    Term *value = path_apply(path, function,
                             swapped ? TERMS(path, test.right, test.left)
                                     : TERMS(path, test.left, test.right));
    return test.negated
               ? path_apply(path, "oodl_equal", TERMS(path, value, truth_term(unit, false)))
               : value;
}

static bool is_constant(const Expr *expr, Value value) {
    return expr->kind == EXPR_CONSTANT && expr->value == value;
}

bool is_plain_disjunction(const Unit *unit, Expr *const *parts) {
    return is_constant(parts[1], unit->tree->true_value) &&
           !((parts[0]->effects | parts[2]->effects) &
             ~(Effects)(EFFECT_READ | EFFECT_MONO_READ)) &&
           !expr_writes(parts[0]) && !expr_writes(parts[2]);
}

static void require_either(Unit *unit, const Expr *condition) {
    Path *path = &unit->path;
    Mark start = unit_mark(unit);
    PathAlternatives rules = {0};
    for (size_t i = 0; i <= 2; i += 2) {
        require_condition(unit, condition->operands.items[i]);
        if (!path->dead)
            VECTOR_PUSH(unit->heap, rules, (PathAlternative){path_since(path, start.path), {0}});
        unit_rewind(unit, start);
    }
    path_push(path, path_helper(path, "or", rules, 0));
}

void require_condition(Unit *unit, const Expr *condition) {
    Expr *const *parts = condition->operands.items;
    bool branches = condition->kind == EXPR_IF;
    if (condition->kind == EXPR_BLOCK) {
        require_condition(unit, lower_statements(unit, condition));
    } else if (branches && is_constant(parts[2], unit->tree->false_value)) {
        require_condition(unit, parts[0]);
        require_condition(unit, parts[1]);
    } else if (branches && is_plain_disjunction(unit, parts)) {
        require_either(unit, condition);
    } else if (condition->kind == EXPR_CONTAINS) {
        assume_test(unit, lower_membership(unit, condition, true), true);
    } else if (condition->kind == EXPR_NOT && parts[0]->kind == EXPR_IS_EMPTY) {
        assume_test(unit, lower_membership(unit, parts[0], true), false);
    } else {
        assume_test(unit, lower_test(unit, condition), true);
    }
}
