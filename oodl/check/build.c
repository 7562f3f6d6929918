/* Making typed expressions. */
#include "oodl/check/checker.h"

void expr_add(Checker *checker, Expr *expr, Expr *operand) {
    VECTOR_PUSH(checker->heap, expr->operands, operand);
}

Expr *expr_create(Checker *checker, ExprKind kind, Position position, Type *type, Expr *first,
                  Expr *second) {
    Expr *expr = NEW(checker->heap, Expr);
    *expr = (Expr){.kind = kind, .position = position, .type = type};
    if (first)
        expr_add(checker, expr, first);
    if (second)
        expr_add(checker, expr, second);
    return expr;
}

Expr *make_constant(Checker *checker, Position position, TypeKind kind, Value value) {
    Expr *constant =
        expr_create(checker, EXPR_CONSTANT, position, plain_type(checker, kind), NULL, NULL);
    constant->value = value;
    return constant;
}

Expr *make_boolean(Checker *checker, Position position, bool truth) {
    const Tree *tree = checker->tree;
    return make_constant(checker, position, TYPE_BOOLEAN,
                         truth ? tree->true_value : tree->false_value);
}

Expr *make_unit(Checker *checker, Position position) {
    return make_constant(checker, position, TYPE_TUPLE, checker->tree->unit_value);
}

Expr *make_empty_set(Checker *checker, Position position) {
    Type *type = set_type(checker, plain_type(checker, TYPE_NOTHING));
    return expr_create(checker, EXPR_SET, position, type, NULL, NULL);
}

Expr *make_variable(Checker *checker, Position position, Local *variable) {
    Expr *use = expr_create(checker, EXPR_VARIABLE, position, variable->type, NULL, NULL);
    use->variable = variable;
    return use;
}

/* One part stands for itself. */
Expr *make_tuple(Checker *checker, Position position, ExprList parts) {
    if (parts.count < 2)
        return parts.count ? parts.items[0] : make_unit(checker, position);
    TypeList types = {0};
    for (size_t i = 0; i < parts.count; i++)
        VECTOR_PUSH(checker->heap, types, parts.items[i]->type);
    Expr *tuple = expr_create(checker, EXPR_TUPLE, position,
                              type_create(checker, TYPE_TUPLE, NULL, types), NULL, NULL);
    tuple->operands = parts;
    return tuple;
}

Expr *make_part(Checker *checker, Expr *tuple, uint32_t index) {
    TypeList types = upper_bound(tuple->type)->arguments;
    Expr *part = expr_create(checker, EXPR_PART, tuple->position, types.items[index], tuple, NULL);
    part->index = index;
    part->width = (uint32_t)types.count;
    return part;
}

Expr *make_builtin(Checker *checker, Position position, const char *name, Type *type, Expr *first,
                   Expr *second) {
    Expr *builtin = expr_create(checker, EXPR_BUILTIN, position, type, first, second);
    builtin->name = name;
    return builtin;
}

Expr *make_comparison(Checker *checker, Position position, const char *name, Expr *left,
                      Expr *right) {
    Expr *comparison = expr_create(checker, EXPR_COMPARE, position,
                                   plain_type(checker, TYPE_BOOLEAN), left, right);
    comparison->name = name;
    return comparison;
}

Expr *make_if(Checker *checker, Position position, Expr *condition, Expr *then, Expr *otherwise) {
    Type *type = common_type(checker, then->type, otherwise->type);
    Expr *branch = expr_create(checker, EXPR_IF, position, type, condition, then);
    expr_add(checker, branch, otherwise);
    return branch;
}

Expr *make_and(Checker *checker, Expr *left, Expr *right) {
    return make_if(checker, left->position, left, right,
                   make_boolean(checker, left->position, false));
}

Expr *make_or(Checker *checker, Expr *left, Expr *right) {
    return make_if(checker, left->position, left, make_boolean(checker, left->position, true),
                   right);
}

Expr *make_block(Checker *checker, ExprList statements, Expr *last) {
    if (statements.count == 0)
        return last;
    Expr *block = expr_create(checker, EXPR_BLOCK, last->position, last->type, NULL, NULL);
    for (size_t i = 0; i < statements.count; i++) {
        expr_add(checker, block, statements.items[i]);
        if (statements.items[i]->type->kind == TYPE_NOTHING)
            block->type = statements.items[i]->type;
    }
    expr_add(checker, block, last);
    return block;
}

Expr *make_assignment(Checker *checker, Position position, Local *variable, Expr *value) {
    Expr *assignment =
        expr_create(checker, EXPR_ASSIGN, position, plain_type(checker, TYPE_TUPLE), value, NULL);
    assignment->variable = variable;
    VECTOR_PUSH(checker->heap, variable->sources, value);
    return assignment;
}

Expr *make_declaration(Checker *checker, Local *variable, Expr *value) {
    Expr *declaration = make_assignment(checker, value->position, variable, value);
    declaration->kind = EXPR_DECLARE;
    variable->definition = variable->mutable ? NULL : value;
    return declaration;
}

Expr *make_for(Checker *checker, Position position, Local *variable, Expr *source, Expr *body) {
    Expr *loop = expr_create(checker, EXPR_FOR, position, body->type, source, body);
    loop->variable = variable;
    return loop;
}

Expr *make_sequential_for(Checker *checker, Position position, Local *variable, Expr *source,
                          Expr *body) {
    Type *integer = plain_type(checker, TYPE_INT);
    Type *any = plain_type(checker, TYPE_ANY);
    ExprList setup = {0};
    Expr *set = make_named(checker, &setup, source);
    Expr *size = make_named(checker, &setup,
                            make_builtin(checker, position, "set_size", integer, set, NULL));
    Expr *sorted =
        make_named(checker, &setup, make_builtin(checker, position, "oodl_sorted", any, set, NULL));
    Local *counter = make_temporary(checker, integer);
    counter->mutable = true;
    Expr *zero = make_constant(checker, position, TYPE_INT, small_value(0));
    Expr *one = make_constant(checker, position, TYPE_INT, small_value(1));
    VECTOR_PUSH(checker->heap, setup, make_declaration(checker, counter, zero));

    Expr *index = make_variable(checker, position, counter);
    Expr *element = make_builtin(checker, position, "oodl_part", variable->type, sorted, index);
    Expr *next = make_builtin(checker, position, "+", integer, index, one);
    ExprList step = {0};
    VECTOR_PUSH(checker->heap, step, make_declaration(checker, variable, element));
    VECTOR_PUSH(checker->heap, step, make_assignment(checker, position, counter, next));
    Expr *loop = expr_create(checker, EXPR_WHILE, position, plain_type(checker, TYPE_TUPLE),
                             make_comparison(checker, position, "<", index, size),
                             make_block(checker, step, make_discarded(checker, body)));
    loop->comprehension = true;
    return make_block(checker, setup, loop);
}

Expr *make_instance_of(Checker *checker, Position position, Class *class, Type *type) {
    Expr *creation = expr_create(checker, EXPR_NEW, position, type, NULL, NULL);
    creation->class = class;
    creation->method = class->constructor;
    return creation;
}

Expr *make_call(Checker *checker, Position position, Method *method, Type *type,
                ExprList operands) {
    Expr *call = expr_create(checker, EXPR_CALL, position, type, NULL, NULL);
    put_name(checker, &checker->called, method->name, method);
    call->method = method;
    call->operands = operands;
    call->dispatched = method->kind == METHOD_MEMBER;
    if (call->dispatched)
        call->class = upper_bound(operands.items[0]->type)->class;
    return call;
}

Expr *make_whole(Checker *checker, Expr *set) {
    return make_builtin(checker, set->position, "set_union", set->type, set,
                        make_empty_set(checker, set->position));
}

Expr *make_retyped(Checker *checker, Expr *expr, Type *type) {
    return expr_create(checker, EXPR_CAST, expr->position, type, expr, NULL);
}

Local *make_temporary(Checker *checker, Type *type) {
    return variable_create(checker, checker->frame->method, NULL, type);
}

Expr *make_named(Checker *checker, ExprList *statements, Expr *value) {
    if (value->kind == EXPR_CONSTANT || (value->kind == EXPR_VARIABLE && !value->variable->mutable))
        return value;
    Local *variable = make_temporary(checker, value->type);
    VECTOR_PUSH(checker->heap, *statements, make_declaration(checker, variable, value));
    return make_variable(checker, value->position, variable);
}

Expr *make_discarded(Checker *checker, Expr *expr) {
    if (type_is_unit(expr->type) || expr->type->kind == TYPE_NOTHING)
        return expr;
    Type *unit = plain_type(checker, TYPE_TUPLE);
    if (expr->kind != EXPR_IF && expr->kind != EXPR_BLOCK)
        return expr_create(checker, EXPR_BLOCK, expr->position, unit, expr,
                           make_unit(checker, expr->position));
    for (size_t i = expr->kind == EXPR_IF ? 1 : expr->operands.count - 1; i < expr->operands.count;
         i++)
        expr->operands.items[i] = make_discarded(checker, expr->operands.items[i]);
    expr->type = unit;
    return expr;
}

ParseNode *node_of(Checker *checker, ParseNodeKind kind, Position position, ParseNode *first,
                   ParseNode *second) {
    ParseNode *node = NEW(checker->heap, ParseNode);
    *node = (ParseNode){kind, position, .yields = true};
    if (first)
        VECTOR_PUSH(checker->heap, node->children, first);
    if (second)
        VECTOR_PUSH(checker->heap, node->children, second);
    return node;
}

ParseNode *name_node(Checker *checker, const char *name, Position position) {
    ParseNode *node = node_of(checker, NODE_NAME, position, NULL, NULL);
    node->name = name;
    return node;
}

ParseNode *bind_hidden(Checker *checker, const char *name, Local *variable, Position position) {
    bind_name(checker, name, variable, position);
    return name_node(checker, name, position);
}

ParseNode *bind_value(Checker *checker, ExprList *statements, const char *name, Expr *value) {
    Local *variable = make_temporary(checker, value->type);
    VECTOR_PUSH(checker->heap, *statements, make_declaration(checker, variable, value));
    return bind_hidden(checker, name, variable, value->position);
}

ParseNode *checked_node(Checker *checker, Expr *expr) {
    ParseNode *node = node_of(checker, NODE_CHECKED, expr->position, NULL, NULL);
    node->expr = expr;
    return node;
}
