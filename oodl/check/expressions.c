/* Expressions: the dispatch on their kinds, literals and operators. */
#include <assert.h>
#include <string.h>

#include "oodl/check/functions/functions.h"
#include "oodl/check/prelude/prelude.h"
#include "oodl/check/rules/rules.h"

enum {
    /* Bodies whose types are inferred are checked inside each other. */
    MAX_CHECK_DEPTH = 2 * MAX_NESTING
};

static _Noreturn void fail_on_type(Checker *checker, const Expr *expr, const Type *type) {
    const char *wanted = type_text(checker->heap, type);
    const char *found = type_text(checker->heap, expr->type);
    const Method *method = checker->frame->method;
    if (type_is_unit(expr->type) && type == method->result)
        CHECK_FAIL(checker, expr->position, "missing return: %s must give %s, but ends here",
                   method->label, wanted);
    CHECK_FAIL(checker, expr->position, "expected %s, found %s%s", wanted, found,
               strchr(found, '?') ? "\n? is the type of a column that no `relation` declares" : "");
}

/* Looks into blocks and branches, to blame the part that is wrong. */
Expr *require_type(Checker *checker, Expr *expr, Type *type) {
    if (type->kind == TYPE_BOOLEAN)
        reveal_type(checker, expr->type);
    if (is_subtype(checker, expr->type, type))
        return expr;
    ExprList operands = expr->operands;
    if (expr->kind == EXPR_BLOCK || expr->kind == EXPR_IF) {
        for (size_t i = expr->kind == EXPR_IF ? 1 : operands.count - 1; i < operands.count; i++)
            require_type(checker, operands.items[i], type);
        expr->type = type;
        return expr;
    }
    fail_on_type(checker, expr, type);
}

Expr *check_as(Checker *checker, const ParseNode *node, Type *type) {
    return require_type(checker, check_expression(checker, node, type), type);
}

/* Whether a value of this type might be of any other. */
static bool is_open(const Type *type) {
    return type->kind == TYPE_UNKNOWN || type->kind == TYPE_NOTHING;
}

Type *element_type(Checker *checker, const Expr *set) {
    Type *type = upper_bound(set->type);
    if (is_open(type))
        return type;
    if (type->kind != TYPE_SET)
        CHECK_FAIL(checker, set->position, "expected a set, found %s%s",
                   type_text(checker->heap, type),
                   mono_kind(type) == MONO_NONE ? "" : "\nread a mono with `.result`");
    return type->arguments.items[0];
}

static bool is_named(const char *name, const char *other) {
    return strcmp(name, other) == 0;
}

static Expr *apply_set_operator(Checker *checker, Position position, const char *name, Expr *left,
                                Expr *right) {
    Type *element = element_type(checker, left);
    bool right_is_element = is_named(name, "+") || is_named(name, "-");
    if (right_is_element && right->type->kind == TYPE_SET)
        right_is_element = element->kind != TYPE_ANY && is_subtype(checker, right->type, element);
    if (!right_is_element && is_prelude_type(checker, right->type, "Iterable"))
        right = check_selected(checker, right, "toSet");
    if (right_is_element)
        right = expr_create(checker, EXPR_SET, right->position, set_type(checker, right->type),
                            right, NULL);
    Type *other = element_type(checker, right);
    ExprKind kind = EXPR_DIFFERENCE;
    if (name[0] == '+' || name[0] == '|') {
        kind = EXPR_UNION;
        element = common_type(checker, element, other);
    } else if (is_named(name, "&")) {
        kind = EXPR_INTERSECTION;
        element = is_subtype(checker, other, element) ? other : element;
    }
    return expr_create(checker, kind, position, set_type(checker, element), left, right);
}

/* The one type of both operands, if its kind is among `kinds`. */
static Type *operand_type(Checker *checker, Position position, const char *name, const Expr *left,
                          const Expr *right, unsigned kinds) {
    Type *first = upper_bound(left->type);
    Type *second = upper_bound(right->type);
    Type *type = is_open(first) ? second : first;
    if (is_open(type) || ((kinds >> type->kind & 1) && (is_open(second) || second == type)))
        return type;
    const char *wanted = kinds >> TYPE_DOUBLE & 1 ? "two Ints or two Doubles" : "two Ints";
    const char *advice = "";
    if (first != second && (kinds >> first->kind & 1) && (kinds >> second->kind & 1))
        advice = first->kind == TYPE_STRING || second->kind == TYPE_STRING
                     ? "\nconvert a number with `.toString()`"
                     : "\nconvert one with `.toDouble` or `.toInt`";
    CHECK_FAIL(checker, position, "`%s` needs %s, not %s and %s%s", name,
               kinds >> TYPE_STRING & 1 ? "two Ints, two Doubles or two Strings" : wanted,
               type_text(checker->heap, left->type), type_text(checker->heap, right->type), advice);
}

static bool are_like_tuples(Checker *checker, Type *left, Type *right) {
    return left->kind == TYPE_TUPLE && is_subtype(checker, left, right) &&
           is_subtype(checker, right, left);
}

static Expr *apply_equality(Checker *checker, Position position, const char *name, Expr *left,
                            Expr *right) {
    if (left->type->kind == TYPE_BOOLEAN && right->type->kind == TYPE_UNKNOWN)
        fail_on_type(checker, right, left->type);
    if (right->type->kind == TYPE_BOOLEAN && left->type->kind == TYPE_UNKNOWN)
        fail_on_type(checker, left, right->type);
    return make_comparison(checker, position, name[0] == '=' ? "=" : "!=", left, right);
}

static Expr *negate(Checker *checker, Position position, Expr *operand) {
    Type *type = upper_bound(operand->type);
    if (!is_open(type) && type->kind != TYPE_INT && type->kind != TYPE_DOUBLE)
        CHECK_FAIL(checker, position, "`-` needs an Int or a Double, not %s",
                   type_text(checker->heap, type));
    return make_builtin(checker, position, "-", type, operand, NULL);
}

static ParseNode *operator_node(Checker *checker, Position position, const char *name,
                                ParseNode *receiver, const ParseNode *argument) {
    ParseNode *select = node_of(checker, NODE_SELECT, position, receiver, NULL);
    select->name = name;
    return node_of(checker, NODE_APPLY, position, select, (ParseNode *)argument);
}

/* Null unless the operand that would be the receiver is of a class with such a method. */
static Expr *call_operator(Checker *checker, Position position, const char *name, Expr *left,
                           Expr *right) {
    bool swapped = binds_right(name);
    if (swapped && strcmp(name, ":::") != 0 && is_prelude_type(checker, right->type, "List"))
        return make_cons(checker, left, right);
    Method *method = find_method(upper_bound((swapped ? right : left)->type)->class, name);
    if (!method && strchr(name, ':'))
        CHECK_FAIL(checker, position, "`%s` needs a List on its %s, not %s", name,
                   swapped ? "right" : "left",
                   type_text(checker->heap, (swapped ? right : left)->type));
    if (!method)
        return NULL;
    ExprList statements = {0};
    size_t outer = block_open(checker);
    ParseNode *first = bind_value(checker, &statements, "(left)", left);
    ParseNode *second = bind_value(checker, &statements, "(right)", right);
    Expr *call = check_expression(
        checker,
        operator_node(checker, position, name, swapped ? second : first, swapped ? first : second),
        NULL);
    block_close(checker, outer);
    return make_block(checker, statements, call);
}

Expr *apply_operator(Checker *checker, Position position, const char *name, Expr *left,
                     Expr *right) {
    Expr *call = call_operator(checker, position, name, left, right);
    if (call)
        return call;
    if (is_named(name, "+") && left->type->kind == TYPE_STRING &&
        upper_bound(right->type)->kind != TYPE_STRING && !is_open(right->type))
        right = check_selected(checker, right, "toString");
    unsigned kinds = 1 << TYPE_INT | 1 << TYPE_DOUBLE;
    bool on_sets = upper_bound(left->type)->kind == TYPE_SET;
    if (name[0] == '=' || name[0] == '!')
        return apply_equality(checker, position, name, left, right);
    if (name[0] == '<' || name[0] == '>') {
        /* The prelude sorts values of all types. */
        if (!in_prelude(checker) && !are_like_tuples(checker, left->type, right->type))
            operand_type(checker, position, name, left, right, kinds | 1 << TYPE_STRING);
        return make_comparison(checker, position, name, left, right);
    }
    if (name[0] == '&' || name[0] == '|' || is_named(name, "++") ||
        (on_sets && (name[0] == '+' || name[0] == '-')))
        return apply_set_operator(checker, position, name, left, right);
    if (is_named(name, "--"))
        return apply_operator(checker, position, "-", left, negate(checker, position, right));
    if (name[0] == '+')
        kinds |= 1 << TYPE_STRING;
    if (name[0] == '%')
        kinds = 1 << TYPE_INT;
    Type *type = operand_type(checker, position, name, left, right, kinds);
    return make_builtin(checker, position, name[0] == '%' ? "rem" : name, type, left, right);
}

static Expr *check_range(Checker *checker, const ParseNode *node) {
    Type *integer = plain_type(checker, TYPE_INT);
    Expr *first = check_as(checker, node->children.items[0], integer);
    Expr *end = check_as(checker, node->children.items[1], integer);
    if (is_named(node->name, "to"))
        end = make_builtin(checker, node->position, "+", integer, end,
                           make_constant(checker, node->position, TYPE_INT, small_value(1)));
    return make_builtin(checker, node->position, "oodl_range", set_type(checker, integer), first,
                        end);
}

static Expr *check_binary(Checker *checker, const ParseNode *node, Type *hint) {
    const ParseNode *first = node->children.items[0];
    const ParseNode *second = node->children.items[1];
    if (is_named(node->name, "&&") || is_named(node->name, "||")) {
        Expr *left = check_as(checker, first, plain_type(checker, TYPE_BOOLEAN));
        Expr *right = check_as(checker, second, plain_type(checker, TYPE_BOOLEAN));
        return node->name[0] == '&' ? make_and(checker, left, right)
                                    : make_or(checker, left, right);
    }
    if (is_named(node->name, "<+>"))
        return check_composition(checker, node->position, node->children);
    if (is_named(node->name, "to") || is_named(node->name, "until"))
        return check_range(checker, node);
    Type *wanted = hint;
    hint = hint && hint->kind == TYPE_SET ? hint : NULL;
    Expr *left = check_expression(checker, first, hint);
    if (!binds_right(node->name) && find_method(upper_bound(left->type)->class, node->name))
        return check_expression(
            checker,
            operator_node(checker, node->position, node->name, checked_node(checker, left), second),
            wanted);
    if (!hint && left->type->kind == TYPE_SET &&
        left->type->arguments.items[0]->kind != TYPE_NOTHING)
        hint = left->type;
    return apply_operator(checker, node->position, node->name, left,
                          check_expression(checker, second, hint));
}

static Expr *check_unary(Checker *checker, const ParseNode *node) {
    if (is_undefined_query(node))
        CHECK_FAIL(checker, node->position, "`undefined` can stand only before a query of `infer`");
    const ParseNode *operand = node->children.items[0];
    Type *boolean = plain_type(checker, TYPE_BOOLEAN);
    if (node->name[0] == '!')
        return expr_create(checker, EXPR_NOT, node->position, boolean,
                           check_as(checker, operand, boolean), NULL);
    Expr *negated = negate(checker, node->position, check_expression(checker, operand, NULL));
    return is_named(node->name, "--") ? negate(checker, node->position, negated) : negated;
}

static Expr *check_tuple(Checker *checker, const ParseNode *node, const Type *hint) {
    bool hinted = hint && hint->kind == TYPE_TUPLE && hint->arguments.count == node->children.count;
    ExprList parts = {0};
    if (node->children.count > OODDL_MAX_ARITY / 5)
        CHECK_FAIL(checker, node->position, "a tuple has at most %d parts", OODDL_MAX_ARITY / 5);
    for (size_t i = 0; i < node->children.count; i++)
        VECTOR_PUSH(checker->heap, parts,
                    check_expression(checker, node->children.items[i],
                                     hinted ? hint->arguments.items[i] : NULL));
    return make_tuple(checker, node->position, parts);
}

static Expr *check_constant(Checker *checker, const ParseNode *node) {
    Tree *tree = checker->tree;
    if (node->kind == NODE_KEYWORD && !is_named(node->name, "null"))
        return make_boolean(checker, node->position, is_named(node->name, "true"));
    if (node->kind == NODE_KEYWORD) {
        tree->has_null = true;
        return make_constant(checker, node->position, TYPE_NULL, tree->null_value);
    }
    ValueKind kind = value_kind(tree->values, node->value);
    TypeKind number = kind == OODDL_INTEGER ? TYPE_INT : TYPE_DOUBLE;
    return make_constant(checker, node->position, kind == OODDL_STRING ? TYPE_STRING : number,
                         node->value);
}

static Expr *check_fix(Checker *checker, const ParseNode *node) {
    Expr *call = check_expression(checker, node->children.items[0], NULL);
    if (call->kind != EXPR_CALL || !type_is_unit(call->type))
        CHECK_FAIL(checker, node->position, "`fix` needs a call of a method that returns Unit");
    call->detached = true;
    return call;
}

static Expr *check_ascription(Checker *checker, const ParseNode *node) {
    Local *variable = make_temporary(checker, resolve_type(checker, node->type));
    Expr *value = check_as(checker, node->children.items[0], variable->type);
    return expr_create(checker, EXPR_BLOCK, node->position, variable->type,
                       make_declaration(checker, variable, value),
                       make_variable(checker, node->position, variable));
}

static Expr *check_kind(Checker *checker, const ParseNode *node, Type *hint) {
    switch (node->kind) {
    case NODE_CONSTANT:
    case NODE_KEYWORD:
        return check_constant(checker, node);
    case NODE_NAME:
    case NODE_SELECT:
    case NODE_APPLY:
        return check_use(checker, node, hint);
    case NODE_TUPLE:
        return check_tuple(checker, node, hint);
    case NODE_NEW:
        return check_new(checker, node, hint);
    case NODE_UNARY:
        return check_unary(checker, node);
    case NODE_BINARY:
        return check_binary(checker, node, hint);
    case NODE_FIX:
        return check_fix(checker, node);
    case NODE_FOR:
        return check_for(checker, node, hint);
    case NODE_ASSIGN:
        return check_assignment(checker, node);
    case NODE_IF:
        return check_if(checker, node, hint);
    case NODE_WHILE:
        return check_while(checker, node);
    case NODE_MATCH:
        return check_match(checker, node, hint);
    case NODE_DEFINE:
    case NODE_LOCAL_FUNCTION:
    case NODE_BLOCK:
        return check_block(checker, node, hint);
    case NODE_RETURN:
        return check_return(checker, node);
    case NODE_RULES:
        return check_rule_literal(checker, node);
    case NODE_INJECT:
        return check_injection(checker, node);
    case NODE_SOLVE:
        return check_solve(checker, node->position, node->children);
    case NODE_PROJECT:
        return check_projection(checker, node);
    case NODE_LAMBDA:
        return check_lambda(checker, node, hint);
    case NODE_TYPED:
        return check_ascription(checker, node);
    case NODE_THROW:
        return check_throw(checker, node);
    case NODE_REPEATED:
        assert(hint);
        return check_list_literal(checker, node->position, node->children,
                                  hint->arguments.items[0]);
    case NODE_CHECKED:
        return node->expr;
    default:
        CHECK_FAIL(checker, node->position, "this argument cannot be given by name");
    }
}

Expr *check_receiver(Checker *checker, const ParseNode *node, Type *hint) {
    if (++checker->depth > MAX_CHECK_DEPTH)
        CHECK_FAIL(checker, node->position,
                   "too many inferred types depend on each other here\nwrite some of them out");
    Expr *expr = check_kind(checker, node, hint);
    checker->depth--;
    return expr;
}

/* A set serves as an Iterable; a set, a list or a map serves as a function. */
static Expr *adapt(Checker *checker, Expr *expr, Type *hint) {
    bool is_set = upper_bound(expr->type)->kind == TYPE_SET;
    if (is_set && is_prelude_type(checker, hint, "Iterable") && hint->class &&
        is_named(hint->class->name, "Iterable"))
        return check_selected(checker, expr, "toList");
    if (!as_function(hint) || as_function(expr->type) || !(is_set || is_applicable(expr->type)))
        return expr;
    NameUse use = {name_node(checker, is_set ? "contains" : "apply", expr->position),
                   .hint = as_function(hint)};
    return check_reference(checker, use, expr);
}

Expr *check_expression(Checker *checker, const ParseNode *node, Type *hint) {
    const ParseNode *lambda = as_function(hint) ? expand_placeholders(checker, node) : NULL;
    Expr *expr = close_path(checker, check_receiver(checker, lambda ? lambda : node, hint));
    return hint ? adapt(checker, expr, hint) : expr;
}
