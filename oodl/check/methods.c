/* Methods and functions: signatures, overriding, and checking a body against its signature. */
#include <string.h>

#include "oodl/check/functions/functions.h"
#include "oodl/check/prelude/prelude.h"

enum {
    MAX_PARAMETERS = 200 /* leaves columns for results and state */
};

Method *method_create(Checker *checker, MethodKind kind, Class *owner, const char *name,
                      Position position) {
    Method *method = NEW(checker->heap, Method);
    *method =
        (Method){.kind = kind,
                 .index = (uint32_t)checker->tree->methods.count,
                 .name = name,
                 .label = owner ? heap_format(checker->heap, "%s.%s", owner->name, name) : name,
                 .position = position,
                 .owner = owner,
                 .original = method};
    method->scope = NEW(checker->heap, MethodScope);
    VECTOR_PUSH(checker->heap, checker->tree->methods, method);
    return method;
}

void add_parameter(Checker *checker, Method *method, const char *name, Type *type,
                   Method *default_value) {
    if (method->parameters.count > MAX_PARAMETERS)
        CHECK_FAIL(checker, method->position, "%s has more than %d parameters", method->label,
                   MAX_PARAMETERS);
    VECTOR_PUSH(checker->heap, method->parameters, variable_create(checker, method, name, type));
    VECTOR_PUSH(checker->heap, method->scope->defaults, default_value);
}

Method *declare_thunk(Checker *checker, const char *name, Position position, ParseNode *value,
                      ParseNode *type) {
    const CheckFrame *frame = checker->frame;
    Method *thunk = method_create(checker, METHOD_HIDDEN, frame->class, name, position);
    ParsedMethod *parsed = NEW(checker->heap, ParsedMethod);
    *parsed = (ParsedMethod){name, position, .body = value};
    thunk->scope->parsed = parsed;
    thunk->scope->module = frame->module;
    thunk->result = type ? resolve_type(checker, type) : NULL;
    if (frame->method)
        thunk->type_parameters = frame->method->type_parameters;
    return thunk;
}

static Type *parameter_type(Checker *checker, const ParsedVariable *parameter) {
    Type *type = resolve_type(checker, parameter->type);
    if (parameter->by_name)
        return arrow_type(checker, (TypeList){heap_copy(checker->heap, &type, sizeof type), 1, 1});
    return parameter->repeated ? list_type(checker, type) : type;
}

void declare_parameters(Checker *checker, Method *method, ParsedVariables parameters) {
    for (size_t i = 0; i < parameters.count; i++) {
        const ParsedVariable *parameter = &parameters.items[i];
        for (size_t j = 0; j < i; j++)
            if (strcmp(parameters.items[j].name, parameter->name) == 0)
                CHECK_FAIL(checker, parameter->position, "there is already a parameter %s",
                           parameter->name);
        Method *default_value = NULL;
        if (parameter->value)
            default_value =
                declare_thunk(checker, heap_format(checker->heap, "default %s", parameter->name),
                              parameter->position, parameter->value, parameter->type);
        add_parameter(checker, method, parameter->name, parameter_type(checker, parameter),
                      default_value);
        Local *added = method->parameters.items[method->parameters.count - 1];
        added->by_name = parameter->by_name;
        added->repeated = parameter->repeated;
    }
}

Method *declare_method(Checker *checker, const Module *module, Class *owner,
                       const ParsedMethod *parsed) {
    if (strchr(parsed->name, '.') && !module->is_prelude)
        CHECK_FAIL(checker, parsed->position, "the name of a function cannot have a dot");
    MethodKind top_level = parsed->is_rule_set ? METHOD_HIDDEN : METHOD_FUNCTION;
    Method *method = method_create(checker, owner ? METHOD_MEMBER : top_level, owner, parsed->name,
                                   parsed->position);
    method->scope->parsed = parsed;
    method->scope->module = module;
    method->scope->is_declared = !parsed->is_rule_set;
    method->type_parameters = declare_type_parameters(checker, parsed->type_parameters);
    CheckFrame frame;
    frame_enter(checker, &frame, module, owner, method);
    resolve_bounds(checker, parsed->type_parameters, method->type_parameters);
    if (owner)
        add_parameter(checker, method, "this", owner->scope->type, NULL);
    if (owner && owner->scope->paper_mono &&
        (strcmp(parsed->name, "+=") == 0 || strcmp(parsed->name, "result") == 0))
        add_parameter(checker, method, NULL, plain_type(checker, TYPE_ANY), NULL);
    declare_parameters(checker, method, parsed->parameters);
    method->result = parsed->result ? resolve_type(checker, parsed->result) : NULL;
    method->is_rule_set = parsed->is_rule_set;
    if (parsed->is_rule_set)
        method->result = plain_type(checker, TYPE_RULES);
    frame_leave(checker);
    return method;
}

/* A type of the overridden method, in the terms of the one that overrides it. */
static Type *inherited_type(Checker *checker, const Method *method, Type *type) {
    const Method *overridden = method->scope->overridden;
    type = substitute(checker, type,
                      member_substitution(checker, method->owner->scope->type, overridden->owner));
    return substitute(checker, type,
                      (Substitution){overridden->type_parameters, method->type_parameters});
}

void check_override(Checker *checker, Method *method) {
    const Class *parent = method->owner->parent;
    Method *overridden = find_method(parent, method->name);
    if (!overridden && method->scope->parsed->overrides && parent != checker->mono_type &&
        strcmp(method->name, "toString") != 0)
        CHECK_FAIL(checker, method->position, "%s overrides nothing: %s has no method %s",
                   method->label, parent->name, method->name);
    if (!overridden)
        return;
    method->scope->overridden = overridden;
    if (method->parameters.count != overridden->parameters.count ||
        method->type_parameters.count != overridden->type_parameters.count)
        CHECK_FAIL(checker, method->position,
                   "%s must have the same parameters as %s, which it overrides", method->label,
                   overridden->label);
    for (size_t i = 1; i < method->parameters.count; i++) {
        const Local *parameter = method->parameters.items[i];
        Type *wanted = inherited_type(checker, method, overridden->parameters.items[i]->type);
        if (!is_subtype(checker, parameter->type, wanted) ||
            !is_subtype(checker, wanted, parameter->type))
            CHECK_FAIL(checker, method->scope->parsed->parameters.items[i - 1].position,
                       "%s overrides %s, so %s must be of type %s, not %s", method->label,
                       overridden->label, parameter->name, type_text(checker->heap, wanted),
                       type_text(checker->heap, parameter->type));
        if (!method->scope->defaults.items[i])
            method->scope->defaults.items[i] = overridden->scope->defaults.items[i];
    }
    if (!method->result && overridden->result)
        method->result = inherited_type(checker, method, overridden->result);
}

static void check_overriding_result(Checker *checker, Method *method) {
    Method *overridden = method->scope->overridden;
    Type *wanted =
        inherited_type(checker, method, method_result(checker, overridden, method->position));
    if (!method->result)
        method->result = wanted;
    if (!is_subtype(checker, method->result, wanted))
        CHECK_FAIL(checker, method->position, "%s overrides %s, so it must return %s, not %s",
                   method->label, overridden->label, type_text(checker->heap, wanted),
                   type_text(checker->heap, method->result));
}

Expr *check_body(Checker *checker, Method *method, const ParseNode *body) {
    if (method->result && !type_is_unit(method->result))
        return check_as(checker, body, method->result);
    Expr *checked = check_expression(checker, body, NULL);
    if (method->result)
        return make_discarded(checker, checked);
    method->result = checked->type;
    return checked;
}

void check_method(Checker *checker, Method *method) {
    MethodScope *scope = method->scope;
    if (scope->progress != UNSTARTED || !scope->parsed)
        return;
    scope->progress = STARTED;
    if (scope->overridden)
        check_overriding_result(checker, method);
    CheckFrame frame;
    frame_enter(checker, &frame, scope->module, method->owner, method);
    if (scope->parsed->body && !check_state_method(checker, method))
        method->body = check_body(checker, method, scope->parsed->body);
    frame_leave(checker);
    scope->progress = FINISHED;
}

Type *method_result(Checker *checker, Method *method, Position use) {
    if (!method->result)
        check_method(checker, method);
    if (!method->result)
        CHECK_FAIL(checker, use, "%s is recursive, so its type must be written", method->label);
    return method->result;
}
