/* Names, selections, calls and `new`. */
#include <string.h>

#include "oodl/check/checker.h"
#include "oodl/check/rules/rules.h"

bool is_called(NameUse use, const char *name) {
    return strcmp(use.node->name, name) == 0;
}

void require_arguments(Checker *checker, NameUse use, size_t count) {
    if (use.arguments.count != count)
        CHECK_FAIL(checker, use.node->position, "%s takes %zu argument%s, not %zu", use.node->name,
                   count, count == 1 ? "" : "s", use.arguments.count);
}

/* Starts with the type arguments that were written, or with none. */
static Substitution start_inference(Checker *checker, NameUse use, TypeList parameters) {
    ParseNodeList written = use.node->type_arguments;
    if (written.count > 0 && written.count != parameters.count)
        CHECK_FAIL(checker, use.node->position, "%s takes %zu type argument%s, not %zu",
                   use.node->name, parameters.count, parameters.count == 1 ? "" : "s",
                   written.count);
    Substitution substitution = {parameters, {0}};
    for (size_t i = 0; i < parameters.count; i++)
        VECTOR_PUSH(checker->heap, substitution.arguments,
                    written.count ? resolve_type(checker, written.items[i]) : NULL);
    return substitution;
}

/* A call while its arguments are checked. */
typedef struct {
    NameUse use;
    Method *method;
    size_t first;       /* of the parameters that arguments are given for */
    Substitution outer; /* of the receiver's class */
    Substitution inferred;
} Invocation;

static size_t parameter_for(Checker *checker, const Invocation *call, size_t index) {
    const ParseNode *argument = call->use.arguments.items[index];
    VariableList parameters = call->method->parameters;
    if (argument->kind != NODE_NAMED_ARGUMENT)
        return call->first + index;
    for (size_t i = call->first; i < parameters.count; i++)
        if (parameters.items[i]->name && strcmp(parameters.items[i]->name, argument->name) == 0)
            return i;
    CHECK_FAIL(checker, argument->position, "%s has no parameter %s", call->method->label,
               argument->name);
}

static Type *parameter_type(Checker *checker, const Invocation *call, size_t index) {
    return substitute(checker, call->method->parameters.items[index]->type, call->outer);
}

static Expr *default_argument(Checker *checker, const Invocation *call, size_t index) {
    Method *thunk = call->method->scope->defaults.items[index];
    Position position = call->use.node->position;
    if (!thunk)
        CHECK_FAIL(checker, position, "%s needs an argument for %s", call->method->label,
                   call->method->parameters.items[index]->name);
    Type *type = substitute(checker, parameter_type(checker, call, index), call->inferred);
    return make_call(checker, position, thunk, type, (ExprList){0});
}

static void check_bounds(Checker *checker, const Invocation *call) {
    Substitution inferred = call->inferred;
    for (size_t i = 0; i < inferred.parameters.count; i++) {
        Type *argument = inferred.arguments.items[i];
        Type *bound = substitute(checker, inferred.parameters.items[i]->bound, call->outer);
        bound = substitute(checker, bound, inferred);
        if (argument && !is_subtype(checker, argument, bound))
            CHECK_FAIL(checker, call->use.node->position, "%s must be a subtype of %s, not %s",
                       inferred.parameters.items[i]->name, type_text(checker->heap, bound),
                       type_text(checker->heap, argument));
    }
}

/* A hint for the result settles a type argument only if the arguments fit what it suggests. */
static void infer_call(Checker *checker, Invocation *call, Substitution hinted,
                       Expr *const *given) {
    for (size_t i = call->first; i < call->method->parameters.count; i++)
        if (given[i])
            infer_arguments(checker, &call->inferred, parameter_type(checker, call, i),
                            given[i]->type);
    for (size_t i = 0; i < hinted.arguments.count && i < call->inferred.arguments.count; i++) {
        Type **argument = &call->inferred.arguments.items[i];
        Type *wanted = hinted.arguments.items[i];
        bool widens = call->method->kind == METHOD_CONSTRUCTOR && wanted && *argument &&
                      is_subtype(checker, *argument, wanted);
        if (!*argument || widens)
            *argument = wanted;
    }
}

/* Appends one operand for each parameter. Arguments given by name are evaluated as written, so
 * then all operands become temporaries, declared among `statements`. */
static void check_arguments(Checker *checker, Invocation *call, Type *result, ExprList *operands,
                            ExprList *statements) {
    ParseNodeList arguments = call->use.arguments;
    size_t count = call->method->parameters.count;
    if (arguments.count > count - call->first)
        require_arguments(checker, call->use, count - call->first);
    bool infers = call->use.node->type_arguments.count == 0;
    Substitution hinted = start_inference(checker, call->use, call->inferred.parameters);
    if (infers && call->use.hint)
        infer_arguments(checker, &hinted, result, call->use.hint);
    bool by_name = false;
    for (size_t i = 0; i < arguments.count; i++)
        by_name |= parameter_for(checker, call, i) != call->first + i;
    if (by_name && operands->count > 0)
        operands->items[0] = make_named(checker, statements, operands->items[0]);

    Expr **given = NEW_ARRAY(checker->heap, Expr *, count);
    for (size_t i = 0; i < arguments.count; i++) {
        const ParseNode *node = arguments.items[i];
        size_t index = parameter_for(checker, call, i);
        if (given[index])
            CHECK_FAIL(checker, node->position, "%s already has an argument",
                       call->method->parameters.items[index]->name);
        Type *hint = substitute(checker, parameter_type(checker, call, index), hinted);
        Expr *value = check_expression(
            checker, node->kind == NODE_NAMED_ARGUMENT ? node->children.items[0] : node, hint);
        given[index] = by_name ? make_named(checker, statements, value) : value;
    }
    if (infers)
        infer_call(checker, call, hinted, given);
    check_bounds(checker, call);
    for (size_t i = call->first; i < count; i++) {
        Type *type = substitute(checker, parameter_type(checker, call, i), call->inferred);
        VECTOR_PUSH(checker->heap, *operands,
                    given[i] ? require_type(checker, given[i], type)
                             : default_argument(checker, call, i));
    }
}

static Expr *invoke(Checker *checker, NameUse use, Method *method, Expr *receiver,
                    bool dispatched) {
    Position position = use.node->position;
    Invocation call = {use, method, receiver != NULL,
                       .inferred = start_inference(checker, use, method->type_parameters)};
    ExprList operands = {0};
    ExprList statements = {0};
    if (receiver) {
        call.outer = member_substitution(checker, receiver->type, method->owner);
        VECTOR_PUSH(checker->heap, operands, receiver);
    }
    Type *result = substitute(checker, method_result(checker, method, position), call.outer);
    check_arguments(checker, &call, result, &operands, &statements);
    Expr *expr =
        make_call(checker, position, method, substitute(checker, result, call.inferred), operands);
    expr->dispatched &= dispatched;
    return make_block(checker, statements, expr);
}

Expr *check_call(Checker *checker, NameUse use, Method *method, Expr *receiver) {
    return invoke(checker, use, method, receiver, true);
}

Expr *check_construction(Checker *checker, NameUse use, Class *class) {
    Position position = use.node->position;
    if (class->abstract)
        CHECK_FAIL(checker, position, "%s is abstract, so it has no instances of its own",
                   class->name);
    Invocation call = {use, class->constructor, 1,
                       .inferred = start_inference(checker, use, class->type_parameters)};
    Expr *expr = expr_create(checker, EXPR_NEW, position, NULL, NULL, NULL);
    ExprList statements = {0};
    check_arguments(checker, &call, class->scope->type, &expr->operands, &statements);
    expr->type = substitute(checker, class->scope->type, call.inferred);
    expr->class = class;
    expr->method = class->constructor;
    return make_block(checker, statements, finish_mono_construction(checker, expr));
}

Expr *check_new(Checker *checker, const ParseNode *node, Type *hint) {
    Class *class = find_class(checker, node->type->name, node->type->position);
    if (!class)
        CHECK_FAIL(checker, node->type->position, "%s is not a class",
                   type_text(checker->heap, resolve_type(checker, node->type)));
    ParseNode name = *node->type;
    name.position = node->position;
    return check_construction(checker, (NameUse){&name, node->children, true, hint}, class);
}

Expr *select_field(Checker *checker, Expr *receiver, DeclaredField *member, Position position) {
    const CheckFrame *frame = checker->frame;
    if (member->state_index > 0) {
        if (receiver->variable != frame->self || receiver->kind != EXPR_VARIABLE ||
            frame->class != member->class || frame->state.count < member->state_index)
            CHECK_FAIL(checker, position,
                       "%s is the state of a mono: only its own `+=` and `result` can use it",
                       member->parsed->name);
        return make_variable(checker, position, frame->state.items[member->state_index - 1]);
    }
    Type *type = substitute(checker, member_type(checker, member, position),
                            member_substitution(checker, receiver->type, member->class));
    Expr *read = expr_create(checker, EXPR_FIELD, position, type, receiver, NULL);
    read->field = member->field;
    return read;
}

/* `value(arguments)`: a set tests membership, and a map is looked into. */
static Expr *apply_value(Checker *checker, NameUse use, Expr *value) {
    if (!use.applied)
        return value;
    if (mono_kind(value->type) == MONO_MAP)
        return check_mono_keys(checker, use, value);
    value = close_path(checker, value);
    if (upper_bound(value->type)->kind != TYPE_SET || use.arguments.count != 1)
        CHECK_FAIL(checker, use.node->position,
                   "this is a value of type %s, which cannot be called",
                   type_text(checker->heap, value->type));
    ParseNode contains = {NODE_SELECT, use.node->position, .name = "contains"};
    use.node = &contains;
    return check_library_member(checker, use, value);
}

/* Null if the receiver's class has no such member. Without parentheses a field comes first. */
static Expr *check_member(Checker *checker, NameUse use, Expr *receiver) {
    const Class *class = upper_bound(receiver->type)->class;
    DeclaredField *member = find_member(class, use.node->name);
    Method *method = find_method(class, use.node->name);
    if (reads_derived_field(class, method, use))
        return apply_value(checker, use, check_derived_field(checker, use, receiver));
    if (member && !(method && use.applied))
        return apply_value(checker, use,
                           select_field(checker, receiver, member, use.node->position));
    return method ? check_call(checker, use, method, receiver) : NULL;
}

static Expr *check_super(Checker *checker, NameUse use) {
    const CheckFrame *frame = checker->frame;
    const ParseNode *node = use.node;
    Method *method = find_method(frame->class->parent, node->name);
    if (!method)
        CHECK_FAIL(checker, node->position, "%s has no method %s", frame->class->parent->name,
                   node->name);
    if (method->scope->parsed && !method->scope->parsed->body)
        CHECK_FAIL(checker, node->position, "%s is abstract, so `super` cannot call it",
                   method->label);
    return invoke(checker, use, method, make_variable(checker, node->position, frame->self), false);
}

/* Whether the name means nothing that the user defined. */
static bool is_free(const Checker *checker, const ParseNode *node) {
    const CheckFrame *frame = checker->frame;
    return node->kind == NODE_NAME && !find_variable(checker, node->name) &&
           !find_member(frame->class, node->name) && !find_method(frame->class, node->name) &&
           !find_name(&checker->globals, node->name) &&
           !has_derived_field(frame->class, node->name) &&
           !find_name(&checker->functions, node->name) && !find_name(&checker->classes, node->name);
}

static Expr *check_selection(Checker *checker, NameUse use) {
    const ParseNode *owner = use.node->children.items[0];
    Expr *result = NULL;
    if (is_free(checker, owner)) {
        if (strcmp(owner->name, "super") == 0 && checker->frame->self)
            return check_super(checker, use);
        result = check_library_function(checker, use, owner->name);
    }
    if (result)
        return result;
    Expr *receiver = check_receiver(checker, owner, NULL);
    result = check_mono_member(checker, use, receiver);
    if (result)
        return result;
    receiver = close_path(checker, receiver);
    if (is_called(use, "contains") || is_called(use, "min") || is_called(use, "max"))
        reveal_type(checker, receiver->type); /* a set's, or a string's or number's? */
    result = check_member(checker, use, receiver);
    if (!result)
        result = check_library_member(checker, use, receiver);
    if (!result && reveal_type(checker, receiver->type)) {
        result = check_member(checker, use, receiver);
        result = result ? result : check_library_member(checker, use, receiver);
    }
    if (!result)
        fail_on_unknown_member(checker, use.node, receiver->type);
    return result;
}

static Expr *check_local_name(Checker *checker, NameUse use) {
    const CheckFrame *frame = checker->frame;
    const ParseNode *node = use.node;
    Local *variable = find_variable(checker, node->name);
    if (!variable && strcmp(node->name, "this") == 0) {
        if (!frame->self)
            CHECK_FAIL(checker, node->position, "there is no `this` here");
        variable = frame->self;
    }
    bool called = use.applied && variable && upper_bound(variable->type)->kind != TYPE_SET &&
                  mono_kind(variable->type) != MONO_MAP;
    if (variable && !(called && (find_method(frame->class, node->name) ||
                                 find_name(&checker->functions, node->name))))
        return apply_value(checker, use, make_variable(checker, node->position, variable));
    if (!frame->self)
        return NULL;
    Expr *self = make_variable(checker, node->position, frame->self);
    return check_member(checker, use, self);
}

static Expr *check_name(Checker *checker, NameUse use) {
    const ParseNode *node = use.node;
    Expr *result = check_local_name(checker, use);
    if (result)
        return result;
    Global *global = find_name(&checker->globals, node->name);
    if (global) {
        Type *type = method_result(checker, global->initializer, node->position);
        result = expr_create(checker, EXPR_GLOBAL, node->position, type, NULL, NULL);
        result->global = global;
        return apply_value(checker, use, result);
    }
    Method *function = find_name(&checker->functions, node->name);
    if (function)
        return check_call(checker, use, function, NULL);
    Class *class = find_class(checker, node->name, node->position);
    if (class && (use.applied || (class->is_case && class->fields.count == 0)))
        return check_construction(checker, use, class);
    result = check_library_function(checker, use, "");
    if (!result)
        result = check_relation(checker, use);
    if (!result && is_rule_function(node->name) && use.applied)
        result = check_rule_function(checker, use);
    if (!result && class)
        CHECK_FAIL(checker, node->position,
                   "%s is a class, not a value\nmake one with `new %s(...)`", node->name,
                   node->name);
    if (!result)
        fail_on_unknown_name(checker, node);
    return result;
}

/* `s.fold(z)(f)` means `s.fold(z, f)`. */
static bool is_curried_fold(const ParseNode *callee) {
    return callee->kind == NODE_APPLY && callee->children.count == 2 &&
           callee->children.items[0]->kind == NODE_SELECT &&
           strncmp(callee->children.items[0]->name, "fold", strlen("fold")) == 0;
}

Expr *check_use(Checker *checker, const ParseNode *node, Type *hint) {
    NameUse use = {.node = node, .hint = hint, .applied = node->kind == NODE_APPLY};
    if (use.applied) {
        use.node = node->children.items[0];
        if (is_curried_fold(use.node)) {
            VECTOR_PUSH(checker->heap, use.arguments, use.node->children.items[1]);
            use.node = use.node->children.items[0];
        }
        for (size_t i = 1; i < node->children.count; i++)
            VECTOR_PUSH(checker->heap, use.arguments, node->children.items[i]);
    }
    if (use.node->kind == NODE_NAME)
        return check_name(checker, use);
    if (use.node->kind == NODE_SELECT)
        return check_selection(checker, use);
    return apply_value(checker, use, check_receiver(checker, use.node, NULL));
}
