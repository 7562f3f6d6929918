/* What is done with each rule value, as far as `val`s show it. A set that nobody can look at need
 * not be made: so facts are read from the program's relation where they stand, and a `solve` that
 * is only asked about computes just what is asked. */
#include "oodl/check/rules/internal.h"

typedef enum {
    USE_ASKED,     /* it is the operand of `infer`, or is not used at all */
    USE_EVALUATED, /* it is part of an operand of `infer` or `solve` */
    USE_ANY
} Use;

typedef struct {
    Checker *checker;
    NameMap uses; /* by Local, and by Method for its result */
    bool rising, settled;
    ExprList unseen; /* that make parts whose sets only rules can read */
} Survey;

static Use *use_of(Survey *survey, const void *holder) {
    Use *use = name_map_get(&survey->uses, &holder, sizeof holder);
    if (!use)
        name_map_put(survey->checker->heap, &survey->uses, &holder, sizeof holder,
                     use = NEW(survey->checker->heap, Use));
    return use;
}

static void note_use(Survey *survey, const void *holder, Use use) {
    Use *known = use_of(survey, holder);
    survey->rising |= use > *known;
    *known = use > *known ? use : *known;
}

/* The expression whose value this one just hands on, or null. */
static const Expr *source_of(const Expr *expr) {
    if (expr->kind == EXPR_VARIABLE)
        return expr->variable->definition;
    if (expr->kind == EXPR_GLOBAL)
        return expr->global->mutable ? NULL : expr->global->initializer->body;
    return expr->kind == EXPR_BLOCK ? expr->operands.items[expr->operands.count - 1] : NULL;
}

/* Globals may be defined by each other, which is an error only once they are read. */
const Expr *origin_of(const Expr *expr) {
    const Expr *behind = expr;
    for (size_t steps = 1; source_of(expr); steps++) {
        expr = source_of(expr);
        behind = steps % 2 ? behind : source_of(behind);
        if (expr == behind)
            break;
    }
    return expr;
}

static Use use_of_operand(Survey *survey, const Expr *expr, size_t index, Use use) {
    if (expr->kind == EXPR_INFER && index == 0)
        return USE_ASKED;
    if (expr->kind == EXPR_SOLVE || (is_composition(expr) && use != USE_ANY))
        return USE_EVALUATED;
    if (expr->kind == EXPR_DECLARE && expr->variable->definition == expr->operands.items[0] &&
        expr->variable->type->kind == TYPE_RULES)
        return *use_of(survey, expr->variable);
    return expr->kind == EXPR_BLOCK && index + 1 == expr->operands.count ? use : USE_ANY;
}

static void settle(Survey *survey, Expr *expr, Use use) {
    if (expr->kind == EXPR_SOLVE)
        expr->rule_site->is_put_off = use == USE_ASKED;
    /* A set in scope goes with its literal, whose key tells it from any other way to give it. */
    const RulePart *part = expr->kind == EXPR_BUILTIN ? expr->rule_part : NULL;
    if (part && (part->kind == PART_IN_SCOPE || (part->kind == PART_FACTS && use != USE_ANY)))
        VECTOR_PUSH(survey->checker->heap, survey->unseen, expr);
}

/* Backward, so that the uses of a local come before its definition. */
static void survey_expr(Survey *survey, Expr *expr, Use use) {
    if (expr->kind == EXPR_VARIABLE && expr->variable->type->kind == TYPE_RULES)
        note_use(survey, expr->variable, use);
    if (expr->kind == EXPR_GLOBAL)
        note_use(survey, expr->global->initializer, use);
    if (survey->settled)
        settle(survey, expr, use);
    for (size_t i = expr->operands.count; i-- > 0;)
        survey_expr(survey, expr->operands.items[i], use_of_operand(survey, expr, i, use));
}

static void find_solves(Expr *expr) {
    const Expr *origin = expr->kind == EXPR_INFER ? origin_of(expr->operands.items[0]) : expr;
    if (origin != expr && origin->kind == EXPR_SOLVE && origin->rule_site->is_put_off)
        expr->rule_site->solve = origin->rule_site;
    for (size_t i = 0; i < expr->operands.count; i++)
        find_solves(expr->operands.items[i]);
}

/* A method's result may go anywhere, unless it is the value of a top-level `val`. */
static void note_results(Survey *survey) {
    const Tree *tree = survey->checker->tree;
    for (size_t i = 0; i < tree->methods.count; i++)
        *use_of(survey, tree->methods.items[i]) = USE_ANY;
    ExprList statements = tree->initializer->body->operands;
    for (size_t i = 0; i < statements.count; i++) {
        const Global *global =
            statements.items[i]->kind == EXPR_SET_GLOBAL ? statements.items[i]->global : NULL;
        if (global && !global->mutable && global->initializer->result->kind == TYPE_RULES)
            *use_of(survey, global->initializer) = USE_ASKED;
    }
}

static void survey_methods(Survey *survey) {
    MethodList methods = survey->checker->tree->methods;
    survey->rising = false;
    for (size_t i = methods.count; i-- > 0;)
        if (methods.items[i]->body)
            survey_expr(survey, methods.items[i]->body, *use_of(survey, methods.items[i]));
    context_poll(survey->checker->heap->context);
}

void survey_rule_uses(Checker *checker) {
    if (!checker->has_rules)
        return;
    Survey survey = {checker, .rising = true};
    for (note_results(&survey); survey.rising;)
        survey_methods(&survey);
    survey.settled = true;
    survey_methods(&survey);
    read_in_place(checker, survey.unseen);
    for (size_t i = 0; i < checker->tree->methods.count; i++)
        if (checker->tree->methods.items[i]->body)
            find_solves(checker->tree->methods.items[i]->body);
}
