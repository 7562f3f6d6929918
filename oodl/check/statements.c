/* Blocks, branches, `while` and assignments. */
#include <string.h>

#include "oodl/check/functions/functions.h"
#include "oodl/check/rules/rules.h"

void check_definition(Checker *checker, const ParseNode *node, ExprList *statements) {
    const ParseNode *pattern = node->children.items[0];
    const ParseNode *source = node->children.items[1];
    Type *type = node->type ? resolve_type(checker, node->type) : NULL;
    Expr *value = type ? check_as(checker, source, type) : check_expression(checker, source, NULL);
    if (pattern->kind == NODE_NAME && strcmp(pattern->name, "_") != 0) {
        Local *variable = variable_create(checker, checker->frame->method, pattern->name,
                                          type ? type : value->type);
        variable->mutable = node->mutable;
        bind_name(checker, pattern->name, variable, pattern->position);
        VECTOR_PUSH(checker->heap, *statements, make_declaration(checker, variable, value));
        return;
    }
    Expr *subject =
        make_named(checker, statements, type ? make_retyped(checker, value, type) : value);
    Matching matching = {.mutable = node->mutable};
    match_pattern(checker, pattern, subject, &matching);
    Expr *condition = matching_condition(checker, &matching);
    if (condition) {
        Expr *failure = expr_create(checker, EXPR_NO_MATCH, node->position,
                                    plain_type(checker, TYPE_NOTHING), subject, NULL);
        VECTOR_PUSH(checker->heap, *statements,
                    make_if(checker, node->position, condition, make_unit(checker, node->position),
                            failure));
    }
    for (size_t i = 0; i < matching.declarations.count; i++)
        VECTOR_PUSH(checker->heap, *statements, matching.declarations.items[i]);
}

static Expr *check_statement(Checker *checker, const ParseNode *node) {
    Expr *statement = check_expression(checker, node, NULL);
    if (as_function(statement->type) && (node->kind == NODE_NAME || node->kind == NODE_SELECT))
        CHECK_FAIL(checker, node->position, "%s needs its arguments, or this does nothing",
                   node->name);
    return make_discarded(checker, statement);
}

/* A lone definition, as the body of a branch, is a block of its own. */
Expr *check_block(Checker *checker, const ParseNode *node, Type *hint) {
    size_t outer = block_open(checker);
    ExprList statements = {0};
    Expr *last = make_unit(checker, node->position);
    size_t count = node->kind == NODE_BLOCK ? node->children.count : 1;
    for (size_t i = 0; i < count; i++) {
        const ParseNode *child = node->kind == NODE_BLOCK ? node->children.items[i] : node;
        last->position = child->position;
        if (child->kind == NODE_DEFINE)
            check_definition(checker, child, &statements);
        else if (child->kind == NODE_LOCAL_FUNCTION)
            check_local_function(checker, child, &statements);
        else if (i + 1 == count)
            last = check_expression(checker, child, hint);
        else
            VECTOR_PUSH(checker->heap, statements, check_statement(checker, child));
        if (i % 1024 == 1023)
            context_poll(checker->heap->context);
    }
    block_close(checker, outer);
    return make_block(checker, statements, last);
}

static Expr *check_condition(Checker *checker, const ParseNode *node) {
    return check_as(checker, node->children.items[0], plain_type(checker, TYPE_BOOLEAN));
}

Expr *check_if(Checker *checker, const ParseNode *node, Type *hint) {
    Expr *condition = check_condition(checker, node);
    Expr *then = check_expression(checker, node->children.items[1], hint);
    if (node->children.count == 2)
        return make_if(checker, node->position, condition, make_discarded(checker, then),
                       make_unit(checker, node->position));
    return make_if(checker, node->position, condition, then,
                   check_expression(checker, node->children.items[2], hint));
}

Expr *check_while(Checker *checker, const ParseNode *node) {
    Expr *condition = check_condition(checker, node);
    Expr *body = make_discarded(checker, check_expression(checker, node->children.items[1], NULL));
    bool endless =
        condition->kind == EXPR_CONSTANT && condition->value == checker->tree->true_value;
    return expr_create(checker, EXPR_WHILE, node->position,
                       plain_type(checker, endless ? TYPE_NOTHING : TYPE_TUPLE), condition, body);
}

Expr *check_return(Checker *checker, const ParseNode *node) {
    const CheckFrame *frame = checker->frame;
    Method *method = frame->method;
    if (method->kind != METHOD_MEMBER && !method->scope->is_declared)
        CHECK_FAIL(checker, node->position, "`return` must be inside a function or method");
    if (frame->closure && !frame->may_return)
        CHECK_FAIL(checker, node->position,
                   "cannot return from inside a function value\nuse a `for`, which can");
    if (!method->result)
        CHECK_FAIL(checker, node->position, "%s uses `return`, so its type must be written",
                   method->label);
    leave_loops(checker, 0, node->position, "return");
    bool gives_state =
        method->owner && method->owner->scope->paper_mono && strcmp(method->name, "+=") == 0;
    Type *type = gives_state ? plain_type(checker, TYPE_TUPLE) : method->result;
    Expr *value = node->children.count ? check_as(checker, node->children.items[0], type)
                                       : make_unit(checker, node->position);
    if (!is_subtype(checker, value->type, type))
        CHECK_FAIL(checker, node->position, "this `return` needs a value of type %s",
                   type_text(checker->heap, type));
    if (gives_state)
        value = expr_create(checker, EXPR_BLOCK, node->position, method->result, value,
                            make_state(checker, node->position));
    return expr_create(checker, EXPR_RETURN, node->position, plain_type(checker, TYPE_NOTHING),
                       value, NULL);
}

/* Turns a read of a variable, global or field into a write. */
static Expr *make_store(Checker *checker, const ParseNode *node, const Expr *target, Expr *value) {
    Position position = node->children.items[0]->position;
    Type *unit = plain_type(checker, TYPE_TUPLE);
    Expr *store = expr_create(checker, EXPR_SET_GLOBAL, position, unit, NULL, NULL);
    const char *name;
    bool mutable;
    if (target->kind == EXPR_VARIABLE) {
        name = target->variable->name;
        mutable = target->variable->mutable;
        store->kind = EXPR_ASSIGN;
        store->variable = target->variable;
    } else if (target->kind == EXPR_GLOBAL) {
        name = target->global->name;
        mutable = target->global->mutable;
        store->global = target->global;
    } else if (target->kind == EXPR_FIELD) {
        name = target->field->name;
        mutable = target->field->mutable;
        store->kind = EXPR_SET_FIELD;
        store->field = target->field;
        expr_add(checker, store, target->operands.items[0]);
    } else {
        refuse_derived_field(checker, target, position);
        CHECK_FAIL(checker, position, "%s",
                   target->kind == EXPR_PART ? "a part of a tuple cannot be assigned"
                                             : "only a variable or a field can be assigned");
    }
    if (!mutable)
        CHECK_FAIL(checker, position, "cannot assign to %s: it is not a `var`%s", name,
                   node->name[0] == '+' ? ", nor a mono" : "");
    if (store->variable)
        leave_loops(checker, store->variable->slot, position,
                    heap_format(checker->heap, "assign to %s", name));
    if (store->variable && value)
        VECTOR_PUSH(checker->heap, store->variable->sources, value);
    expr_add(checker, store, value ? require_type(checker, value, target->type) : NULL);
    return store;
}

/* A constructor's parameter is a constant; the `var` of that name is the field. */
static Expr *check_target(Checker *checker, const ParseNode *node) {
    const CheckFrame *frame = checker->frame;
    Expr *target = check_receiver(checker, node, NULL);
    if (target->kind != EXPR_VARIABLE || !frame->self || node->kind != NODE_NAME)
        return target;
    DeclaredField *member = find_member(frame->class, node->name);
    if (!member || member->parameter != target->variable)
        return target;
    return select_field(checker, make_variable(checker, node->position, frame->self), member,
                        node->position);
}

static void note_more_than_test(void *found, Expr *expr) {
    *(bool *)found |=
        expr->kind == EXPR_FOR || expr->kind == EXPR_CALL || expr->kind == EXPR_RELATION;
}

/* Whether a comprehension only picks from the field. Then taking it from that field costs less as
 * a value than by a search for each element. */
static bool picks_from(Expr *set, const Expr *target) {
    if (set->kind != EXPR_FOR || target->kind != EXPR_FIELD ||
        set->operands.items[0]->field != target->field)
        return false;
    bool more = false;
    expr_walk(set->operands.items[1], note_more_than_test, &more);
    return !more;
}

Expr *check_assignment(Checker *checker, const ParseNode *node) {
    const ParseNode *source = node->children.items[1];
    Expr *target = check_target(checker, node->children.items[0]);
    if (node->name[0] == '+' && mono_kind(target->type) != MONO_NONE)
        return check_mono_addition(checker, node->position, target, source);
    if (strcmp(node->name, "+=") == 0 && find_method(upper_bound(target->type)->class, "+="))
        return apply_operator(checker, node->position, node->name, target,
                              check_expression(checker, source, NULL));
    if (node->name[0] == '=')
        return make_store(checker, node, target, check_expression(checker, source, target->type));
    ExprList statements = {0};
    if (target->kind == EXPR_FIELD)
        target->operands.items[0] = make_named(checker, &statements, target->operands.items[0]);
    make_store(checker, node, target, NULL); /* a wrong target is the first thing to hear of */
    Expr *operand = check_expression(checker, source, NULL);
    if (strcmp(node->name, "--=") == 0 && picks_from(operand, target))
        operand = make_whole(checker, operand);
    const char *name = heap_string(checker->heap, node->name, strlen(node->name) - 1);
    Expr *value = binds_right(name)
                      ? apply_operator(checker, node->position, name, operand, target)
                      : apply_operator(checker, node->position, name, target, operand);
    return make_block(checker, statements, make_store(checker, node, target, value));
}
