/* The members of a set that take a function. Each use is rewritten as a loop or a comprehension
 * around the function's text, which a planner can see into. */
#include <string.h>

#include "oodl/check/functions/functions.h"
#include "oodl/check/prelude/prelude.h"

/* The body of a lambda written with `_`, in terms of the arguments. One argument serves for all. */
static ParseNode *fill_placeholders(Checker *checker, const ParseNode *lambda,
                                    const ParseNode *first, const ParseNode *second) {
    ParseNode *pattern = lambda->children.items[0];
    ParseNodeList names =
        pattern->kind == NODE_TUPLE ? pattern->children : (ParseNodeList){&pattern, 1, 1};
    if (second && names.count != 2)
        CHECK_FAIL(checker, lambda->position,
                   "this function takes two arguments, so it needs two `_`");
    for (size_t i = 0; i < names.count; i++)
        names.items[i]->name = (i > 0 && second ? second : first)->name;
    return lambda->children.items[1];
}

/* A function that must be computed is computed once. `total` is null unless it is a fold's. */
static ParseNode *settle_function(Checker *checker, ParseNode *function, Type *total, Type *element,
                                  ExprList *statements) {
    if (function->kind == NODE_LAMBDA || function->kind == NODE_NAME ||
        function->kind == NODE_SELECT || expand_placeholders(checker, function))
        return function;
    TypeList types = {0};
    if (total)
        VECTOR_PUSH(checker->heap, types, total);
    VECTOR_PUSH(checker->heap, types, element);
    VECTOR_PUSH(checker->heap, types, plain_type(checker, TYPE_NOTHING));
    Expr *value = check_expression(checker, function, arrow_type(checker, types));
    if (!as_function(value->type))
        CHECK_FAIL(checker, function->position, "expected a function, found %s",
                   type_text(checker->heap, value->type));
    return bind_value(checker, statements, "(function)", value);
}

/* `pattern => body`, a function's name, or an expression with a `_` for each argument. */
static ParseNode *apply_to(Checker *checker, ParseNode *function, ParseNode *first,
                           ParseNode *second) {
    Position position = function->position;
    if (function->kind == NODE_LAMBDA) {
        ParseNode *argument =
            second ? node_of(checker, NODE_TUPLE, position, first, second) : first;
        ParseNode *binding =
            node_of(checker, NODE_DEFINE, position, function->children.items[0], argument);
        return node_of(checker, NODE_BLOCK, position, binding, function->children.items[1]);
    }
    const ParseNode *lambda = expand_placeholders(checker, function);
    if (lambda)
        return fill_placeholders(checker, lambda, first, second);
    ParseNode *call = node_of(checker, NODE_APPLY, position, function, first);
    if (second)
        VECTOR_PUSH(checker->heap, call->children, second);
    return call;
}

/* The type that a fold accumulates: its function's, if that is known by itself. */
static Type *fold_type(Checker *checker, NameUse use, Type *start, Type *element) {
    const ParseNode *function = use.arguments.items[1];
    Method *method = NULL;
    const Local *variable =
        function->kind == NODE_NAME ? find_variable(checker, function->name) : NULL;
    const Type *value = variable ? as_function(variable->type) : NULL;
    if (value)
        return common_type(checker, start, value->arguments.items[value->arguments.count - 1]);
    if (function->kind == NODE_NAME) {
        method = find_method(checker->frame->class, function->name);
        method = method ? method : find_top_level(checker, &checker->functions, function->name);
    }
    if (method && method->type_parameters.count == 0 &&
        (!method->owner || method->owner->type_parameters.count == 0))
        return method_result(checker, method, function->position);
    return is_called(use, "fold") ? common_type(checker, start, element) : start;
}

/* A sum, if there are no arguments. */
static Expr *make_fold(Checker *checker, NameUse use, Expr *set, Expr *start) {
    Position position = use.node->position;
    ParseNode *function = use.arguments.count ? use.arguments.items[1] : NULL;
    ExprList statements = {0};
    set = make_named(checker, &statements, set);
    Local *element = make_temporary(checker, element_type(checker, set));
    Local *total = make_temporary(
        checker, function ? fold_type(checker, use, start->type, element->type) : start->type);
    total->mutable = true;
    VECTOR_PUSH(checker->heap, statements,
                make_declaration(checker, total, require_type(checker, start, total->type)));

    size_t outer = block_open(checker);
    if (function)
        function = settle_function(checker, function, total->type, element->type, &statements);
    Position blamed = function ? function->position : position;
    ParseNode *left = bind_hidden(checker, "(total)", total, blamed);
    ParseNode *right = bind_hidden(checker, "(element)", element, blamed);
    ParseNode *step = function ? apply_to(checker, function, left, right)
                               : node_of(checker, NODE_BINARY, position, left, right);
    if (!function)
        step->name = "+";
    Expr *body = make_assignment(checker, position, total, check_as(checker, step, total->type));
    block_close(checker, outer);
    VECTOR_PUSH(checker->heap, statements,
                make_sequential_for(checker, position, element, set, body));
    return make_block(checker, statements, make_variable(checker, position, total));
}

static Expr *check_reduction(Checker *checker, NameUse use, Expr *set) {
    Position position = use.node->position;
    Type *element = element_type(checker, set);
    if (is_called(use, "fold") || is_called(use, "foldLeft")) {
        require_arguments(checker, use, 2);
        return make_fold(checker, use, set,
                         check_expression(checker, use.arguments.items[0], NULL));
    }
    if (!is_called(use, "sum") && !is_called(use, "min") && !is_called(use, "max"))
        return NULL;
    require_arguments(checker, use, 0);
    if (!is_called(use, "sum"))
        return make_builtin(checker, position,
                            is_called(use, "min") ? "oodl_least" : "oodl_greatest", element, set,
                            NULL);
    bool real = element->kind == TYPE_DOUBLE;
    Value zero = real ? value_float(checker->tree->values, 0) : small_value(0);
    return make_fold(checker, use, set,
                     make_constant(checker, position, real ? TYPE_DOUBLE : TYPE_INT, zero));
}

/* `for (x <- set) yield f(x)`, or the like for a member that tests its elements or flattens. */
static ParseNode *comprehension_for(Checker *checker, NameUse use, ParseNode *set,
                                    ParseNode *function) {
    Position position = use.node->position;
    ParseNode *element = name_node(checker, "(element)", position);
    ParseNode *loop = node_of(checker, NODE_FOR, position,
                              node_of(checker, NODE_GENERATOR, position, element, set), NULL);
    ParseNode *body = apply_to(checker, function, element, NULL);
    ParseNode *clause = NULL;
    if (is_called(use, "flatMap")) {
        element = name_node(checker, "(part)", position);
        clause = node_of(checker, NODE_GENERATOR, position, element, body);
    } else if (!is_called(use, "map") && !is_called(use, "foreach")) {
        if (is_called(use, "forall")) {
            body = node_of(checker, NODE_UNARY, position, body, NULL);
            body->name = "!";
        }
        clause = node_of(checker, NODE_GUARD, position, body, NULL);
    }
    if (clause)
        VECTOR_PUSH(checker->heap, loop->children, clause);
    VECTOR_PUSH(checker->heap, loop->children, clause ? element : body);
    loop->yields = !is_called(use, "foreach");
    return loop;
}

Expr *check_traversal(Checker *checker, NameUse use, Expr *set) {
    /* Each member, and the member of its comprehension that gives its result. */
    static const char *const members[][2] = {{"map"},
                                             {"flatMap"},
                                             {"filter"},
                                             {"foreach"},
                                             {"exists", "nonEmpty"},
                                             {"forall", "isEmpty"},
                                             {"count", "size"}};
    size_t index = 0;
    while (index < COUNT_OF(members) && !is_called(use, members[index][0]))
        index++;
    if (index == COUNT_OF(members))
        return check_reduction(checker, use, set);
    require_arguments(checker, use, 1);
    Position position = use.node->position;
    size_t outer = block_open(checker);
    ExprList statements = {0};
    ParseNode *source = bind_value(checker, &statements, "(set)", set);
    source->position = position;
    Type *element = iterable_element(checker, set->type);
    ParseNode *function =
        settle_function(checker, use.arguments.items[0], NULL,
                        element ? element : element_type(checker, set), &statements);
    ParseNode *node = comprehension_for(checker, use, source, function);
    if (members[index][1]) {
        node = node_of(checker, NODE_SELECT, position, node, NULL);
        node->name = members[index][1];
    }
    Expr *result = check_expression(checker, node, use.hint);
    block_close(checker, outer);
    return make_block(checker, statements, result);
}
