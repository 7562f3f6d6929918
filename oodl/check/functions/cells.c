/* A closure holds copies of the variables that it uses. That is right for a `var` only if nothing
 * assigns it while the closure may run. Any other `var` lives in an object, its cell, and the
 * closure holds that. */
#include "oodl/check/functions/functions.h"

/* The first source of a variable is its declaration. */
static bool is_assigned(const Local *variable) {
    return variable->sources.count > 1;
}

static void give_cell(Checker *checker, Local *variable, Position position) {
    Class *class = hidden_class_create(checker, "Cell", position, checker->object);
    class->scope->is_cell = true;
    add_hidden_field(checker, class, variable->name, variable->type)->mutable = true;
    variable->cell = NEW(checker->heap, Local);
    *variable->cell = (Local){variable->name, class->scope->type, .slot = variable->slot};
}

/* The variable that holds the cell in place of this one, in the same slot; null if it has none. */
static Local *cell_of(Checker *checker, Local *variable) {
    const Local *cell = variable->origin ? variable->origin->cell : NULL;
    if (cell && !variable->cell) {
        variable->cell = NEW(checker->heap, Local);
        *variable->cell = (Local){cell->name, cell->type, .slot = variable->slot};
    }
    return variable->cell;
}

/* The code's first statements unpack its closure, a field each. */
static void pass_cells(Checker *checker, const Closure *closure) {
    for (size_t i = 0; i < closure->captures.count; i++) {
        Capture capture = closure->captures.items[i];
        Local *cell = cell_of(checker, capture.inner);
        if (!cell)
            continue;
        Expr **given = &closure->creation->operands.items[i];
        *given = make_variable(checker, (*given)->position, cell_of(checker, capture.outer));
        Expr *unpacking = closure->code->body->operands.items[i];
        unpacking->variable = cell;
        unpacking->operands.items[0]->type = cell->type;
    }
}

static void use_cell(void *data, Expr *expr) {
    Checker *checker = data;
    Local *cell = expr->variable ? cell_of(checker, expr->variable) : NULL;
    if (!cell)
        return;
    Class *class = cell->type->class;
    Expr *value = expr->kind == EXPR_VARIABLE ? NULL : expr->operands.items[0];
    if (value && expr->kind == EXPR_DECLARE) {
        Expr *creation = make_instance_of(checker, expr->position, class, cell->type);
        expr_add(checker, creation, value);
        *expr = *make_declaration(checker, cell, creation);
        return;
    }
    *expr = *expr_create(checker, value ? EXPR_SET_FIELD : EXPR_FIELD, expr->position, expr->type,
                         make_variable(checker, expr->position, cell), value);
    expr->field = class->fields.items[0];
}

void share_variables(Checker *checker) {
    bool any = false;
    for (size_t i = 0; i < checker->closures.count; i++) {
        const Closure *closure = checker->closures.items[i];
        for (size_t j = 0; j < closure->captures.count; j++) {
            const Local *inner = closure->captures.items[j].inner;
            Local *origin = inner->origin;
            if (origin->mutable && !origin->cell &&
                (is_assigned(inner) || (!closure->transient && is_assigned(origin)))) {
                give_cell(checker, origin, closure->class->position);
                any = true;
            }
        }
    }
    for (size_t i = 0; any && i < checker->closures.count; i++)
        pass_cells(checker, checker->closures.items[i]);
    for (size_t i = 0; any && i < checker->tree->methods.count; i++)
        if (checker->tree->methods.items[i]->body)
            expr_walk(checker->tree->methods.items[i]->body, use_cell, checker);
}
