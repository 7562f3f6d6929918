/* Calls of a known method or constructor: its arguments, and its type arguments. */
#include <string.h>

#include "oodl/check/functions/functions.h"
#include "oodl/check/prelude/prelude.h"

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
    Substitution hinted; /* what the type that is expected of the result suggests */
    Expr **given;        /* by parameter */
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
    if (!thunk && !call->method->parameters.items[index]->name)
        require_arguments(checker, call->use, call->method->parameters.count - call->first);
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

static void infer_from_given(Checker *checker, const Invocation *call, Substitution *inferred) {
    for (size_t i = 0; i < inferred->parameters.count; i++) {
        Type *parameter = inferred->parameters.items[i];
        if (parameter->lower_bound)
            infer_arguments(checker, inferred, parameter,
                            substitute(checker, parameter->lower_bound, call->outer));
    }
    for (size_t i = call->first; i < call->method->parameters.count; i++)
        if (call->given[i])
            infer_arguments(checker, inferred, parameter_type(checker, call, i),
                            call->given[i]->type);
}

/* From the arguments so far. A hint for the result settles a type argument only if they fit what
 * it suggests. */
static void infer_call(Checker *checker, Invocation *call) {
    if (call->use.node->type_arguments.count > 0)
        return;
    call->inferred = substitution_create(checker, call->inferred.parameters);
    infer_from_given(checker, call, &call->inferred);
    for (size_t i = 0; i < call->hinted.arguments.count && i < call->inferred.arguments.count;
         i++) {
        Type **argument = &call->inferred.arguments.items[i];
        Type *wanted = call->hinted.arguments.items[i];
        bool widens = call->method->kind == METHOD_CONSTRUCTOR && wanted && *argument &&
                      is_subtype(checker, *argument, wanted);
        if (!*argument || widens)
            *argument = wanted;
    }
}

static void check_argument(Checker *checker, Invocation *call, size_t place, Substitution known) {
    const ParseNode *node = call->use.arguments.items[place];
    size_t index = parameter_for(checker, call, place);
    node = node->kind == NODE_NAMED_ARGUMENT ? node->children.items[0] : node;
    if (call->method->parameters.items[index]->by_name)
        node = delayed_node(checker, node);
    call->given[index] = check_expression(
        checker, node, substitute(checker, parameter_type(checker, call, index), known));
}

/* The types of a lambda's parameters come from the other arguments, so it is checked after them.
 * Its result may widen those types, as in `foldLeft(Nil)`; then it is checked once more. */
static void check_function_argument(Checker *checker, Invocation *call, size_t place) {
    size_t index = parameter_for(checker, call, place);
    infer_call(checker, call);
    check_argument(checker, call, place, call->inferred);
    infer_call(checker, call);
    Type *wanted = substitute(checker, parameter_type(checker, call, index), call->inferred);
    Type *found = call->given[index]->type;
    size_t arity = as_function(wanted)->arguments.count - 1;
    if (closure_made_by(call->given[index]) && found->class == wanted->class &&
        !is_subtype(checker, found, wanted) &&
        is_subtype(checker, found->arguments.items[arity], wanted->arguments.items[arity]))
        check_argument(checker, call, place, call->inferred);
    const Module *module = call->method->scope->module;
    Closure *closure = closure_made_by(call->given[index]);
    if (closure)
        closure->transient = module && module->is_prelude && !as_function(call->method->result);
}

static bool takes_function(Checker *checker, const Invocation *call, size_t place) {
    const Type *type = call->method->parameters.items[parameter_for(checker, call, place)]->type;
    return type->class && type->class->is_function;
}

static void gather_repeated(Checker *checker, Invocation *call) {
    VariableList parameters = call->method->parameters;
    ParseNodeList written = call->use.arguments;
    if (parameters.count == call->first || !parameters.items[parameters.count - 1]->repeated ||
        written.count + 1 < parameters.count - call->first)
        return;
    ParseNode *rest = node_of(checker, NODE_REPEATED, call->use.node->position, NULL, NULL);
    call->use.arguments = (ParseNodeList){0};
    for (size_t i = 0; i < written.count; i++) {
        bool single = call->first + i + 1 < parameters.count;
        ParseNodeList *list = single ? &call->use.arguments : &rest->children;
        VECTOR_PUSH(checker->heap, *list, written.items[i]);
    }
    VECTOR_PUSH(checker->heap, call->use.arguments, rest);
}

/* Whether some argument is out of its place. */
static bool check_places(Checker *checker, const Invocation *call) {
    ParseNodeList arguments = call->use.arguments;
    VariableList parameters = call->method->parameters;
    if (arguments.count > parameters.count - call->first)
        require_arguments(checker, call->use, parameters.count - call->first);
    bool *taken = NEW_ARRAY(checker->heap, bool, parameters.count + 1);
    bool moved = false;
    for (size_t i = 0; i < arguments.count; i++) {
        size_t index = parameter_for(checker, call, i);
        if (taken[index])
            CHECK_FAIL(checker, arguments.items[i]->position, "%s already has an argument",
                       parameters.items[index]->name);
        taken[index] = true;
        moved |= index != call->first + i;
    }
    return moved;
}

/* Appends one operand for each parameter. Arguments given by name are evaluated as written, so
 * then all operands become temporaries, declared among `statements`. */
static void check_arguments(Checker *checker, Invocation *call, Type *result, ExprList *operands,
                            ExprList *statements) {
    gather_repeated(checker, call);
    bool moved = check_places(checker, call);
    size_t count = call->use.arguments.count;
    call->given = NEW_ARRAY(checker->heap, Expr *, call->method->parameters.count + 1);
    call->hinted = start_inference(checker, call->use, call->inferred.parameters);
    if (call->use.node->type_arguments.count == 0 && call->use.hint)
        infer_arguments(checker, &call->hinted, result, call->use.hint);
    infer_call(checker, call);
    Substitution known = call->inferred;
    for (size_t i = 0; i < count; i++)
        if (!takes_function(checker, call, i))
            check_argument(checker, call, i, known);
    for (size_t i = 0; i < count; i++)
        if (takes_function(checker, call, i))
            check_function_argument(checker, call, i);
    infer_call(checker, call);
    check_bounds(checker, call);
    if (moved && operands->count > 0)
        operands->items[0] = make_named(checker, statements, operands->items[0]);
    for (size_t i = 0; moved && i < count; i++) {
        Expr **given = &call->given[parameter_for(checker, call, i)];
        *given = make_named(checker, statements, *given);
    }
    for (size_t i = call->first; i < call->method->parameters.count; i++) {
        Type *type = substitute(checker, parameter_type(checker, call, i), call->inferred);
        VECTOR_PUSH(checker->heap, *operands,
                    call->given[i] ? require_type(checker, call->given[i], type)
                                   : default_argument(checker, call, i));
    }
}

static Invocation begin_invocation(Checker *checker, NameUse use, Method *method, Expr *receiver) {
    Invocation call = {use, method, receiver != NULL,
                       .inferred = start_inference(checker, use, method->type_parameters)};
    if (receiver)
        call.outer = member_substitution(checker, receiver->type, method->owner);
    return call;
}

static Expr *invoke(Checker *checker, NameUse use, Method *method, Expr *receiver,
                    bool dispatched) {
    Position position = use.node->position;
    Invocation call = begin_invocation(checker, use, method, receiver);
    ExprList operands = {0};
    ExprList statements = {0};
    if (receiver)
        VECTOR_PUSH(checker->heap, operands, receiver);
    Type *result = substitute(checker, method_result(checker, method, position), call.outer);
    check_arguments(checker, &call, result, &operands, &statements);
    Expr *expr =
        make_call(checker, position, method, substitute(checker, result, call.inferred), operands);
    expr->dispatched &= dispatched;
    return make_block(checker, statements, expr);
}

static uint32_t later_list_count(const Method *method) {
    return method->scope->parsed ? method->scope->parsed->later_lists : 0;
}

/* Returns whether the method has a list that was not given. */
static bool take_later_lists(Checker *checker, NameUse *use, const Method *method) {
    LaterLists *later = use->later;
    uint32_t missing = later_list_count(method);
    for (; missing > 0 && later && later->applications.count > 0; missing--) {
        ParseNodeList more = later->applications.items[--later->applications.count]->children;
        for (size_t i = 1; i < more.count; i++)
            VECTOR_PUSH(checker->heap, use->arguments, more.items[i]);
        use->hint = later->applications.count == 0 ? later->hint : NULL;
    }
    return missing > 0;
}

/* The type of the function that a name without all its arguments stands for; null if it is a call
 * after all. */
static Type *reference_type(Checker *checker, NameUse use, Method *method, Expr *receiver) {
    size_t first = (receiver != NULL) + use.arguments.count;
    if (first >= method->parameters.count || as_function(use.hint))
        return first < method->parameters.count ? as_function(use.hint) : NULL;
    if (use.hint || method->scope->defaults.items[first] ||
        method->parameters.items[first]->repeated ||
        method->type_parameters.count != use.node->type_arguments.count)
        return NULL;
    Invocation call = begin_invocation(checker, use, method, receiver);
    TypeList types = {0};
    for (size_t i = first; i < method->parameters.count; i++)
        VECTOR_PUSH(checker->heap, types,
                    substitute(checker, parameter_type(checker, &call, i), call.inferred));
    VECTOR_PUSH(checker->heap, types, plain_type(checker, TYPE_NOTHING));
    return arrow_type(checker, types);
}

bool is_applicable(Type *type) {
    return find_method(upper_bound(type)->class, "apply") != NULL;
}

Expr *check_call(Checker *checker, NameUse use, Method *method, Expr *receiver) {
    bool lacks_list = take_later_lists(checker, &use, method) || !use.applied;
    Type *reference = lacks_list ? reference_type(checker, use, method, receiver) : NULL;
    if (reference) {
        use.hint = reference;
        return check_reference(checker, use, receiver);
    }
    if (method->parameters.count > (receiver != NULL) || use.arguments.count == 0)
        return invoke(checker, use, method, receiver, true);
    Expr *value = invoke(checker, (NameUse){.node = use.node}, method, receiver, true);
    if (!is_applicable(value->type))
        require_arguments(checker, use, 0);
    return apply_value(checker, use, value);
}

Expr *check_direct_call(Checker *checker, NameUse use, Method *method, Expr *receiver) {
    take_later_lists(checker, &use, method);
    return invoke(checker, use, method, receiver, false);
}

Expr *check_construction(Checker *checker, NameUse use, Class *class) {
    Position position = use.node->position;
    if (class->abstract)
        CHECK_FAIL(checker, position, "%s is abstract, so it has no instances of its own",
                   class->name);
    Invocation call = {use, class->constructor, 1,
                       .inferred = start_inference(checker, use, class->type_parameters)};
    Expr *expr = make_instance_of(checker, position, class, NULL);
    ExprList statements = {0};
    check_arguments(checker, &call, class->scope->type, &expr->operands, &statements);
    /* As in Scala, a case of an `enum` has the type of the whole. */
    bool widens = class->scope->parsed && class->scope->parsed->enumeration;
    expr->type =
        substitute(checker, widens ? class->parent_type : class->scope->type, call.inferred);
    return make_block(checker, statements, finish_mono_construction(checker, expr));
}
