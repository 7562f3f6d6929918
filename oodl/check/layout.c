/* A `val` field is a part of its object's term, so that reading it needs no heap. That works only
 * if its value is known before anything uses the object: once an initializer has let `this` out,
 * later fields are stored like the mutable ones. A `var` that nothing assigns counts as a `val`. */
#include "oodl/check/analysis.h"

static bool is_this(const Expr *expr) {
    return expr->kind == EXPR_VARIABLE && expr->variable->slot == 0;
}

/* Part 0 is the object's number, so a field that has a part has been initialized. */
static bool needs_object(const Expr *expr) {
    if (expr->kind == EXPR_FIELD && is_this(expr->operands.items[0]))
        return expr->field->stored || expr->field->part == 0;
    for (size_t i = 0; i < expr->operands.count; i++)
        if (needs_object(expr->operands.items[i]))
            return true;
    return is_this(expr);
}

static void lay_out(Tree *tree, Class *class, bool escaped, uint32_t stored) {
    class->part_count = class->is_case ? 0 : 1;
    if (class->parent && class->parent->part_count > 1)
        class->part_count = class->parent->part_count;
    Expr *body = class->constructor->body;
    ExprList steps = body->kind == EXPR_BLOCK ? body->operands : (ExprList){&body, 1, 1};
    bool parent_done = false;
    for (size_t i = 0; i < steps.count; i++) {
        Expr *step = steps.items[i];
        if (step->kind != EXPR_INITIALIZE) {
            parent_done = true;
            continue;
        }
        step->escapes = needs_object(step);
        escaped |= step->escapes;
        step->field->stored = step->field->assigned || (escaped && parent_done);
        step->field->is_new = !step->field->assigned && step->operands.items[0]->kind == EXPR_NEW;
        step->field->part = step->field->stored ? stored++ : class->part_count++;
    }
    if (stored > tree->most_stored)
        tree->most_stored = stored;
    for (size_t i = 0; i < class->children.count; i++)
        lay_out(tree, class->children.items[i], escaped, stored);
}

static void note_assignment(void *data, Expr *expr) {
    (void)data;
    if (expr->kind == EXPR_SET_FIELD)
        expr->field->assigned = true;
}

void lay_out_objects(Tree *tree) {
    for (size_t i = 0; i < tree->methods.count; i++)
        if (tree->methods.items[i]->body)
            expr_walk(tree->methods.items[i]->body, note_assignment, NULL);
    lay_out(tree, tree->classes.items[0], false, 0);
}
