/* Expressions: the dispatch on their kinds, tuples and built-in functions. */
#include <string.h>

#include "datalog/functions/functions.h"
#include "oodl/lower/unit.h"

Term *lower_value(Unit *unit, const Expr *expr) {
    return to_value(unit, lower_expr(unit, expr));
}

TermList lower_values(Unit *unit, ExprList exprs) {
    TermList terms = {0};
    for (size_t i = 0; i < exprs.count; i++) {
        Term *term = lower_value(unit, exprs.items[i]);
        VECTOR_PUSH(unit->heap, terms, term);
    }
    return terms;
}

const Expr *lower_statements(Unit *unit, const Expr *block) {
    for (size_t i = 0; i + 1 < block->operands.count; i++)
        drop_operand(unit, lower_expr(unit, block->operands.items[i]));
    return block->operands.items[block->operands.count - 1];
}

static Term *lower_tuple(Unit *unit, const Expr *tuple) {
    TermList parts = lower_values(unit, tuple->operands);
    for (size_t i = 0; i < parts.count; i++) {
        if (parts.items[i]->kind != TERM_COMPOUND)
            continue;
        Value value = term_value(&unit->path, parts.items[i]);
        parts.items[i] = value == NO_VALUE ? path_bind(&unit->path, parts.items[i], 0)
                                           : unit_constant(unit, value);
    }
    return gather_columns(unit, parts);
}

/* Keeps a trial quiet: what would be refused just has no result. */
static void exclude_refusals(Unit *unit, const Expr *builtin, Term *last) {
    Path *path = &unit->path;
    ValueStore *values = unit->tree->values;

    if (builtin->operands.items[0]->type->kind == TYPE_SET) {
        Term *empty = unit_constant(unit, value_set(values, NULL, 0));
        path_test(path, "!=", TERMS(path, last, empty), GOAL_ORDERED | GOAL_PARTIAL);
    } else if (strcmp(builtin->name, "/") == 0 || strcmp(builtin->name, "rem") == 0) {
        Value zero = builtin->type->kind == TYPE_DOUBLE ? value_float(values, 0) : small_value(0);
        path_test(path, "!=", TERMS(path, last, unit_constant(unit, zero)),
                  GOAL_ORDERED | GOAL_PARTIAL);
    }
}

static Term *lower_size(Unit *unit, const Expr *size) {
    Path *path = &unit->path;
    LoweredValue set = lower_expr(unit, size->operands.items[0]);
    Term *count = count_answers(unit, set);
    Term *value = count ? NULL : to_value(unit, set);
    path->position = size->position;
    return count ? count : path_apply(path, size->name, TERMS(path, value));
}

static Term *lower_builtin(Unit *unit, const Expr *builtin) {
    if (strcmp(builtin->name, "set_size") == 0)
        return lower_size(unit, builtin);
    TermList arguments = lower_values(unit, builtin->operands);
    unit->path.position = builtin->position;
    unsigned marks = strcmp(builtin->name, "oodl_part") == 0 ? GOAL_ORDERED : 0;
    if (expr_own_effects(unit->tree, builtin) & EFFECT_REPORT) {
        marks = unit->variant.flavor == FLAVOR_FINAL ? GOAL_REPORTS : GOAL_ORDERED | GOAL_PARTIAL;
        if (unit->variant.flavor != FLAVOR_FINAL && arguments.count > 0)
            exclude_refusals(unit, builtin, arguments.items[arguments.count - 1]);
    }
    return path_bind(&unit->path, function_term(&unit->path, builtin->name, arguments), marks);
}

static void lower_failure(Unit *unit, const Expr *expr) {
    Path *path = &unit->path;
    Term *subject = lower_value(unit, expr->operands.items[0]);
    path->position = expr->position;
    if (unit->variant.flavor != FLAVOR_FINAL) {
        path_test(path, "!=", TERMS(path, unit_term(unit), unit_term(unit)), GOAL_PARTIAL);
        return;
    }
    if (expr->kind == EXPR_THROW)
        path_test(path, "fail_with", TERMS(path, subject), GOAL_REPORTS);
    else
        path_test(
            path, "oodl_fail",
            TERMS(path, string_term(path, "no pattern matches "), subject, string_term(path, "")),
            GOAL_REPORTS);
}

static void lower_return(Unit *unit, const Expr *expr) {
    lower_tail(unit, expr->operands.items[0], &(Sink){.kind = SINK_RESULT});
    unit->path.dead = true;
    unit->exit_count++;
}

/* Returns the last expression of a body whose only `return`, if any, comes last. */
static const Expr *lower_until_result(Unit *unit, const Expr *body) {
    while (body->kind == EXPR_BLOCK)
        body = lower_statements(unit, body);
    return body->kind == EXPR_RETURN ? body->operands.items[0] : body;
}

/* A set that recursion is still growing has no value to pass, but its strands can be passed to a
 * body that is lowered in place. */
static LoweredValue lower_invocation(Unit *unit, const Expr *call) {
    VECTOR(LoweredValue) operands = {0};
    unsigned marks = 0;
    bool may_inline = can_inline(unit, call);
    for (size_t i = 0; i < call->operands.count; i++) {
        LoweredValue operand = lower_expr(unit, call->operands.items[i]);
        marks |= operand_marks(operand);
        if (!may_inline || !(operand_marks(operand) & (GOAL_RECURSIVE | GOAL_LIVE)))
            operand = term_operand(to_value(unit, operand));
        VECTOR_PUSH(unit->heap, operands, operand);
    }
    unit->path.position = call->position;
    if (may_inline && marks & (GOAL_RECURSIVE | GOAL_LIVE)) {
        const Method *callee = call->targets.items[0].method;
        if (call->dispatched)
            check_not_null(unit, call->operands.items[0], operands.items[0].term);
        Activation outer = unit_activate(unit, callee, NULL);
        for (size_t i = 0; i < operands.count; i++)
            unit_define(unit, callee->parameters.items[i], operands.items[i]);
        LoweredValue result = lower_expr(unit, lower_until_result(unit, callee->body));
        unit->activation = outer;
        return result;
    }
    TermList arguments = {0};
    for (size_t i = 0; i < operands.count; i++)
        VECTOR_PUSH(unit->heap, arguments, operands.items[i].term);
    return lower_call(unit, call, arguments);
}

static void lower_parent_constructor(Unit *unit, const Expr *call) {
    ExprList arguments = {call->operands.items + 1, call->operands.count - 1, 0};
    run_constructor(unit, call->method, unit->activation.construction,
                    lower_values(unit, arguments));
}

/* False if the expression is not a statement. */
static bool lower_statement(Unit *unit, const Expr *expr) {
    switch (expr->kind) {
    case EXPR_DECLARE:
    case EXPR_ASSIGN:
        unit_define(unit, expr->variable, lower_expr(unit, expr->operands.items[0]));
        return true;
    case EXPR_SET_FIELD:
    case EXPR_INITIALIZE:
    case EXPR_SET_GLOBAL:
        lower_write(unit, expr);
        return true;
    case EXPR_WHILE:
        lower_while(unit, expr);
        return true;
    case EXPR_RETURN:
        lower_return(unit, expr);
        return true;
    case EXPR_NO_MATCH:
    case EXPR_THROW:
        lower_failure(unit, expr);
        return true;
    case EXPR_MONO_ADD:
        lower_addition(unit, expr);
        return true;
    case EXPR_CALL:
        if (expr->method->kind == METHOD_CONSTRUCTOR)
            lower_parent_constructor(unit, expr);
        return expr->method->kind == METHOD_CONSTRUCTOR;
    default:
        return false;
    }
}

static bool is_test(const Unit *unit, const Expr *builtin) {
    const Function *function =
        function_find(unit->tree->extensions, builtin->name, (uint32_t)builtin->operands.count);
    return function->public.kind == OODDL_FUNCTION_TEST;
}

static LoweredValue lower_variable(const Unit *unit, const Local *variable) {
    const Activation *activation = &unit->activation;
    if (activation->construction && variable->slot == 0)
        return term_operand(activation->construction->object);
    return unit->slots.items[activation->base + variable->slot];
}

static LoweredValue lower_kind(Unit *unit, const Expr *expr) {
    switch (expr->kind) {
    case EXPR_CONSTANT:
        return term_operand(unit_constant(unit, expr->value));
    case EXPR_VARIABLE:
        return lower_variable(unit, expr->variable);
    case EXPR_TUPLE:
        return term_operand(lower_tuple(unit, expr));
    case EXPR_PART:
        return term_operand(
            unpack_columns(unit, lower_value(unit, expr->operands.items[0]), expr->width)
                .items[expr->index]);
    case EXPR_BUILTIN:
        return term_operand(is_test(unit, expr) ? test_value(unit, lower_test(unit, expr))
                                                : lower_builtin(unit, expr));
    case EXPR_COMPARE:
    case EXPR_NOT:
    case EXPR_CONTAINS:
    case EXPR_IS_EMPTY:
    case EXPR_TYPE_TEST:
        return term_operand(test_value(unit, lower_test(unit, expr)));
    case EXPR_NEW:
        return term_operand(lower_new(unit, expr));
    case EXPR_GLOBAL:
    case EXPR_FIELD:
        return term_operand(lower_read(unit, expr));
    case EXPR_CALL:
        return lower_invocation(unit, expr);
    case EXPR_CAST:
        return term_operand(lower_cast(unit, expr));
    case EXPR_BLOCK:
        return lower_expr(unit, lower_statements(unit, expr));
    case EXPR_IF:
        return lower_if(unit, expr);
    case EXPR_INFER:
    case EXPR_SOLVE:
        return lower_rule_site(unit, expr);
    case EXPR_MONO_READ:
    case EXPR_MONO_KEYS:
        return lower_mono_read(unit, expr);
    default:
        return lower_set(unit, expr);
    }
}

LoweredValue lower_expr(Unit *unit, const Expr *expr) {
    if (!unit->path.dead)
        unit->path.position = expr->position;
    if (unit->path.dead || lower_statement(unit, expr))
        return term_operand(unit_term(unit));
    LoweredValue operand = lower_kind(unit, expr);
    if (operand.is_stream)
        operand.width =
            expr->type->kind == TYPE_SET ? type_width(expr->type->arguments.items[0]) : 1;
    return operand;
}
