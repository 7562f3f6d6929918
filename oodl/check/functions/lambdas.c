/* The ways to write a function value: with `=>` or `_`, by a method's name, or by a local `def`. */
#include <string.h>

#include "oodl/check/functions/functions.h"

static ParseNodeList written_parameters(const ParseNode *lambda) {
    ParseNode *pattern = lambda->children.items[0];
    return pattern->kind == NODE_TUPLE ? pattern->children
                                       : (ParseNodeList){lambda->children.items, 1, 1};
}

static const ParseNode *untyped(const ParseNode *parameter) {
    return parameter->kind == NODE_TYPED ? parameter->children.items[0] : parameter;
}

/* `(a, b) => e` also takes one tuple, and `{ case (a, b) => e }` also takes two arguments. */
static bool matches_whole(Checker *checker, const ParseNode *lambda, const Type *hint) {
    ParseNodeList written = written_parameters(lambda);
    size_t arity = hint ? hint->arguments.count - 1 : written.count;
    if (arity == written.count)
        return false;
    bool has_cases = written.count == 1 && written.items[0]->kind == NODE_NAME &&
                     strcmp(written.items[0]->name, "(argument)") == 0;
    bool untuples = arity == 1 && written.count > 1 &&
                    upper_bound(hint->arguments.items[0])->arguments.count == written.count;
    if (!has_cases && !untuples)
        CHECK_FAIL(checker, lambda->position, "expected a function of %zu argument%s, not of %zu",
                   arity, arity == 1 ? "" : "s", written.count);
    return true;
}

static Local *add_argument(Checker *checker, Type *type, const char *name) {
    Method *code = checker->frame->method;
    add_parameter(checker, code, name && name[0] != '(' && strcmp(name, "_") != 0 ? name : NULL,
                  type, NULL);
    return code->parameters.items[code->parameters.count - 1];
}

static void declare_lambda_parameters(Checker *checker, const ParseNode *lambda, const Type *hint) {
    ParseNodeList written = written_parameters(lambda);
    for (size_t i = 0; i < written.count; i++) {
        const ParseNode *name = untyped(written.items[i]);
        if (name->kind != NODE_NAME)
            CHECK_FAIL(checker, name->position,
                       "a function's parameter is a name\nmatch a pattern with `{ case ... => }`");
        if (name == written.items[i] && !hint)
            CHECK_FAIL(checker, name->position,
                       "the type of this function's parameter is not known here\n"
                       "write it, as in `(x: Int) => x + 1`");
        Type *type = name == written.items[i] ? hint->arguments.items[i]
                                              : resolve_type(checker, written.items[i]->type);
        Local *parameter = add_argument(checker, type, name->name);
        if (strcmp(name->name, "_") != 0)
            bind_name(checker, name->name, parameter, name->position);
    }
}

/* `{ val pattern = (arguments); body }` */
static const ParseNode *match_arguments(Checker *checker, const ParseNode *lambda,
                                        const Type *hint) {
    Position position = lambda->position;
    ExprList parts = {0};
    for (size_t i = 0; i + 1 < hint->arguments.count; i++)
        VECTOR_PUSH(checker->heap, parts,
                    make_variable(checker, position,
                                  add_argument(checker, hint->arguments.items[i], NULL)));
    ParseNode *binding = node_of(checker, NODE_DEFINE, position, lambda->children.items[0],
                                 checked_node(checker, make_tuple(checker, position, parts)));
    return node_of(checker, NODE_BLOCK, position, binding, lambda->children.items[1]);
}

/* Parameters hold the first slots, so this comes after them. */
static void capture_context(Checker *checker) {
    CheckFrame *frame = checker->frame;
    const CheckFrame *outer = frame->outer;
    frame->self = outer->self ? closure_capture(checker, frame->closure, outer->self) : NULL;
    for (size_t i = 0; i < outer->state.count; i++)
        VECTOR_PUSH(checker->heap, frame->state,
                    closure_capture(checker, frame->closure, outer->state.items[i]));
    block_open(checker);
}

Expr *check_lambda(Checker *checker, const ParseNode *node, Type *hint) {
    hint = as_function(hint);
    CheckFrame frame;
    Closure *closure = closure_open(checker, &frame, "lambda", node->position);
    const ParseNode *source = node->children.items[1];
    if (hint && matches_whole(checker, node, hint))
        source = match_arguments(checker, node, hint);
    else
        declare_lambda_parameters(checker, node, hint);
    capture_context(checker);
    Type *result = hint ? hint->arguments.items[hint->arguments.count - 1] : NULL;
    bool discards = result && type_is_unit(result);
    bool unknown = !result || result->kind == TYPE_NOTHING;
    Expr *body = check_expression(checker, source, discards || unknown ? NULL : result);
    return closure_close(checker, closure, discards ? make_discarded(checker, body) : body);
}

static void refuse_unless_plain(Checker *checker, const ParsedMethod *parsed) {
    bool plain = parsed->type_parameters.count == 0 && parsed->later_lists == 0;
    for (size_t i = 0; i < parsed->parameters.count; i++) {
        const ParsedVariable *parameter = &parsed->parameters.items[i];
        plain &= !parameter->value && !parameter->by_name && !parameter->repeated;
    }
    if (!plain)
        CHECK_FAIL(checker, parsed->position,
                   "a function inside another has one list of plain parameters, without defaults "
                   "or type parameters\nmove %s to the top level",
                   parsed->name);
}

/* In its own body, a function's name is the closure that was called. */
static void bind_own_name(Checker *checker, const ParsedMethod *parsed) {
    Method *code = checker->frame->method;
    TypeList types = {0};
    for (size_t i = 0; i < parsed->parameters.count; i++)
        VECTOR_PUSH(checker->heap, types, resolve_type(checker, parsed->parameters.items[i].type));
    code->result = parsed->result ? resolve_type(checker, parsed->result) : NULL;
    VECTOR_PUSH(checker->heap, types, code->result ? code->result : plain_type(checker, TYPE_ANY));
    Local *self = code->parameters.items[0];
    self->type = arrow_type(checker, types);
    self->by_name = parsed->parameters.count == 0;
    self->is_incomplete = !code->result;
    bind_name(checker, parsed->name, self, parsed->position);
    block_open(checker);
    for (size_t i = 0; i < parsed->parameters.count; i++) {
        const ParsedVariable *parameter = &parsed->parameters.items[i];
        bind_name(checker, parameter->name, add_argument(checker, types.items[i], parameter->name),
                  parameter->position);
    }
}

void check_local_function(Checker *checker, const ParseNode *node, ExprList *statements) {
    const ParsedMethod *parsed = node->method;
    refuse_unless_plain(checker, parsed);
    CheckFrame frame;
    Closure *closure = closure_open(checker, &frame, parsed->name, parsed->position);
    frame.may_return = true;
    bind_own_name(checker, parsed);
    capture_context(checker);
    Expr *creation =
        closure_close(checker, closure, check_body(checker, closure->code, parsed->body));
    Local *variable =
        variable_create(checker, checker->frame->method, parsed->name, creation->type);
    variable->by_name = parsed->parameters.count == 0;
    bind_name(checker, parsed->name, variable, parsed->position);
    VECTOR_PUSH(checker->heap, *statements, make_declaration(checker, variable, creation));
}

static ParseNode *lambda_node(Checker *checker, ParseNodeList parameters, const ParseNode *body) {
    ParseNode *pattern = node_of(checker, NODE_TUPLE, body->position, NULL, NULL);
    pattern->children = parameters;
    return node_of(checker, NODE_LAMBDA, body->position,
                   parameters.count == 1 ? parameters.items[0] : pattern, (ParseNode *)body);
}

ParseNode *delayed_node(Checker *checker, const ParseNode *body) {
    return lambda_node(checker, (ParseNodeList){0}, body);
}

static ParseNode *add_placeholder(Checker *checker, ParseNodeList *parameters, Position position) {
    ParseNode *name =
        name_node(checker, heap_format(checker->heap, "(%zu)", parameters->count + 1), position);
    VECTOR_PUSH(checker->heap, *parameters, name);
    return name;
}

/* A copy with a name for each `_`. An argument keeps its own, unless it is nothing else. */
static ParseNode *name_placeholders(Checker *checker, const ParseNode *node,
                                    ParseNodeList *parameters) {
    ParseNodeKind kind = node->kind;
    if (kind == NODE_NAME && strcmp(node->name, "_") == 0)
        return add_placeholder(checker, parameters, node->position);
    ParseNode *copy = heap_copy(checker->heap, node, sizeof *node);
    bool is_call = kind == NODE_APPLY || kind == NODE_NEW;
    if (!is_call && kind != NODE_SELECT && kind != NODE_UNARY && kind != NODE_BINARY &&
        kind != NODE_TUPLE && kind != NODE_ASSIGN)
        return copy;
    copy->children = (ParseNodeList){0};
    for (size_t i = 0; i < node->children.count; i++) {
        ParseNode *child = node->children.items[i];
        if (!is_call || (i == 0 && kind == NODE_APPLY) || child->kind == NODE_NAME)
            child = name_placeholders(checker, child, parameters);
        VECTOR_PUSH(checker->heap, copy->children, child);
    }
    return copy;
}

ParseNode *expand_placeholders(Checker *checker, const ParseNode *node) {
    ParseNodeList parameters = {0};
    const ParseNode *body = name_placeholders(checker, node, &parameters);
    return parameters.count ? lambda_node(checker, parameters, body) : NULL;
}

/* What the reference is given is evaluated once, when it is made. */
static ParseNode *keep(Checker *checker, ExprList *statements, Expr *value) {
    return bind_value(checker, statements,
                      heap_format(checker->heap, "(kept %zu)", statements->count), value);
}

Expr *check_reference(Checker *checker, NameUse use, Expr *receiver) {
    Position position = use.node->position;
    size_t outer = block_open(checker);
    ExprList statements = {0};
    ParseNode *callee = name_node(checker, use.node->name, position);
    callee->type_arguments = use.node->type_arguments;
    if (receiver) {
        callee->kind = NODE_SELECT;
        VECTOR_PUSH(checker->heap, callee->children, keep(checker, &statements, receiver));
    } else if (use.node->kind == NODE_SELECT) {
        callee = (ParseNode *)use.node;
    }
    ParseNode *call = node_of(checker, NODE_APPLY, position, callee, NULL);
    for (size_t i = 0; i < use.arguments.count; i++)
        VECTOR_PUSH(
            checker->heap, call->children,
            keep(checker, &statements, check_expression(checker, use.arguments.items[i], NULL)));
    ParseNodeList parameters = {0};
    while (parameters.count + 1 < use.hint->arguments.count)
        VECTOR_PUSH(checker->heap, call->children, add_placeholder(checker, &parameters, position));
    Expr *function = check_lambda(checker, lambda_node(checker, parameters, call), use.hint);
    block_close(checker, outer);
    return make_block(checker, statements, function);
}
