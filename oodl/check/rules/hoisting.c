/* Testing each element of a comprehension against a derived field would call its rule set for each,
 * and each would have to wait for that call. So the field is named before the comprehension starts.
 */
#include "oodl/check/rules/internal.h"

typedef struct Enclosing Enclosing;
struct Enclosing {
    Enclosing *outer;
    const Local *variable;
    ExprList hoisted;
};

/* The outermost comprehension that the derived field's object is known before, or null. */
static Enclosing *find_home(const Checker *checker, const Expr *field, Enclosing *loop) {
    const Expr *object = field->operands.items[0]->operands.items[0];
    Enclosing *home = NULL;
    if (object->kind != EXPR_VARIABLE || expr_may_be_null(checker->tree, object))
        return NULL;
    for (; loop && object->variable->slot < loop->variable->slot; loop = loop->outer)
        home = loop;
    return home;
}

static void hoist_tested(Checker *checker, Expr **tested, Enclosing *loop) {
    Expr *set = *tested;
    bool is_field = set->kind == EXPR_INFER && set->rule_site->rule_set;
    Enclosing *home = is_field ? find_home(checker, set, loop) : NULL;
    if (home)
        *tested = make_named(checker, &home->hoisted, set);
}

static void hoist_within(Checker *checker, Expr *expr, Enclosing *outer) {
    Enclosing loop = {outer, expr->variable, {0}};
    for (size_t i = 0; i < expr->operands.count; i++)
        hoist_within(checker, expr->operands.items[i],
                     expr->kind == EXPR_FOR && i == 1 ? &loop : outer);
    if (expr->kind == EXPR_CONTAINS && outer)
        hoist_tested(checker, &expr->operands.items[0], outer);
    if (loop.hoisted.count == 0)
        return;
    /* After the source, which may change the object. */
    ExprList statements = {0};
    expr->operands.items[0] = make_named(checker, &statements, expr->operands.items[0]);
    for (size_t i = 0; i < loop.hoisted.count; i++)
        VECTOR_PUSH(checker->heap, statements, loop.hoisted.items[i]);
    *expr = *make_block(checker, statements, heap_copy(checker->heap, expr, sizeof *expr));
}

void hoist_inferences(Checker *checker) {
    for (size_t i = 0; checker->has_rules && i < checker->tree->methods.count; i++) {
        Method *method = checker->tree->methods.items[i];
        if (!method->body || method->kind == METHOD_CONSTRUCTOR)
            continue;
        CheckFrame frame;
        frame_enter(checker, &frame, NULL, method->owner, method);
        hoist_within(checker, method->body, NULL);
        frame_leave(checker);
    }
}
