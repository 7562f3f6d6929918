#include "oodl/tree.h"

#include <string.h>

#include "base/text/text.h"

Method *call_target(const Expr *call, const Class *class) {
    if (!call->dispatched)
        return call->targets.items[0].method;
    for (size_t i = 0; i < call->targets.count; i++) {
        const Target *target = &call->targets.items[i];
        for (size_t j = 0; j < target->classes.count; j++)
            if (target->classes.items[j] == class)
                return target->method;
    }
    return NULL;
}

Effects call_effects(const Expr *call) {
    Effects effects = 0;
    for (size_t i = 0; i < call->targets.count; i++)
        effects |= call->targets.items[i].method->effects;
    return effects;
}

bool call_recurs(const Method *caller, const Expr *call) {
    for (size_t i = 0; i < call->targets.count; i++)
        if (call->targets.items[i].method->component == caller->component)
            return true;
    return false;
}

bool call_is_sure(const Method *caller, const Expr *call) {
    if (call->kind != EXPR_CALL || call_effects(call) & EFFECTS_CHANGE)
        return false;
    return call->detached || (call_recurs(caller, call) && method_has_fixpoint(call->method));
}

bool expr_writes(const Expr *expr) {
    for (size_t i = 0; i < expr->operands.count; i++)
        if (expr_writes(expr->operands.items[i]))
            return true;
    return expr->kind == EXPR_ASSIGN || expr->kind == EXPR_RETURN;
}

bool expr_may_be_null(const Tree *tree, const Expr *expr) {
    if (expr->kind == EXPR_VARIABLE) {
        const Local *variable = expr->variable;
        if (variable->slot == 0 && variable->name && strcmp(variable->name, "this") == 0)
            return false;
        expr = variable->definition ? variable->definition : expr;
    }
    /* Only a pattern that has excluded null casts to a class without a test. */
    bool matched = expr->kind == EXPR_CAST && !expr->tested && expr->type->kind == TYPE_CLASS;
    bool is_new = expr->kind == EXPR_NEW || (expr->kind == EXPR_FIELD && expr->field->is_new);
    return tree->has_null && !is_new && !matched;
}

static bool builtin_may_refuse(const Expr *builtin) {
    static const char *const names[] = {"to_int", "to_float",   "pow",
                                        "sqrt",   "oodl_least", "oodl_greatest"};
    if (strcmp(builtin->name, "/") == 0 || strcmp(builtin->name, "rem") == 0) {
        const Expr *divisor = builtin->operands.items[1];
        return divisor->kind != EXPR_CONSTANT || !value_is_small(divisor->value) ||
               divisor->value == small_value(0);
    }
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(builtin->name, names[i]) == 0)
            return true;
    return false;
}

Effects expr_own_effects(const Tree *tree, const Expr *expr) {
    const Effects failure = EFFECT_REPORT | EFFECT_PARTIAL;
    Effects on_null =
        expr->operands.count > 0 && expr_may_be_null(tree, expr->operands.items[0]) ? failure : 0;
    switch (expr->kind) {
    case EXPR_GLOBAL:
        return expr->global->stored ? EFFECT_READ : 0;
    case EXPR_SET_GLOBAL:
        return expr->global->stored ? EFFECT_WRITE : 0;
    case EXPR_BUILTIN:
        return builtin_may_refuse(expr) ? failure : 0;
    case EXPR_NEW:
        return expr->class->is_case ? 0 : EFFECT_ALLOCATE;
    case EXPR_FIELD:
        return on_null | (expr->field->stored ? EFFECT_READ : 0);
    case EXPR_SET_FIELD:
        return on_null | EFFECT_WRITE;
    case EXPR_INITIALIZE:
        return expr->field->stored ? EFFECT_WRITE : 0;
    case EXPR_CALL:
        return expr->dispatched ? on_null : 0;
    case EXPR_CAST:
        return expr->tested ? failure : 0;
    case EXPR_NO_MATCH:
    case EXPR_THROW:
        return failure;
    case EXPR_WHILE:
        return expr->comprehension ? 0 : EFFECT_PARTIAL;
    case EXPR_MONO_ADD:
        return on_null | EFFECT_MONO_ADD;
    case EXPR_MONO_READ:
    case EXPR_MONO_KEYS:
        return on_null | EFFECT_MONO_READ;
    default:
        return 0;
    }
}

bool class_extends(const Class *class, const Class *ancestor) {
    while (class && class != ancestor)
        class = class->parent;
    return class != NULL;
}

void class_add_instances(Heap *heap, Class *class, ClassList *list) {
    if (!class->abstract)
        VECTOR_PUSH(heap, *list, class);
    for (size_t i = 0; i < class->children.count; i++)
        class_add_instances(heap, class->children.items[i], list);
}

bool method_takes_function(const Method *method) {
    for (size_t i = 0; i < method->parameters.count; i++) {
        const Class *class = method->parameters.items[i]->type->class;
        if (class && class->is_function)
            return true;
    }
    return false;
}

static void add_type(Text *text, const Type *type);

static void add_function_type(Text *text, TypeList types) {
    const Type *first = types.items[0];
    bool bare = types.count == 2 && first->kind != TYPE_TUPLE &&
                !(first->class && first->class->is_function);
    text_add(text, bare ? "" : "(");
    for (size_t i = 0; i + 1 < types.count; i++) {
        text_add(text, i ? ", " : "");
        add_type(text, types.items[i]);
    }
    text_add(text, bare ? " => " : ") => ");
    add_type(text, types.items[types.count - 1]);
}

static void add_type(Text *text, const Type *type) {
    static const char *const names[] = {
        [TYPE_NOTHING] = "Nothing", [TYPE_ANY] = "Any",       [TYPE_UNKNOWN] = "?",
        [TYPE_NULL] = "Null",       [TYPE_INT] = "Int",       [TYPE_DOUBLE] = "Double",
        [TYPE_BOOLEAN] = "Boolean", [TYPE_STRING] = "String", [TYPE_TUPLE] = "",
        [TYPE_SET] = "Set",         [TYPE_RULES] = "Rules"};
    if (type->kind == TYPE_CLASS && type->class->is_function) {
        add_function_type(text, type->arguments);
        return;
    }
    if (type->kind == TYPE_CLASS)
        text_add(text, type->class->name);
    else if (type->kind == TYPE_PARAMETER)
        text_add(text, type->name);
    else
        text_add(text, type_is_unit(type) ? "Unit" : names[type->kind]);
    if (type->arguments.count == 0)
        return;
    text_add(text, type->kind == TYPE_TUPLE ? "(" : "[");
    for (size_t i = 0; i < type->arguments.count; i++) {
        text_add(text, i ? ", " : "");
        add_type(text, type->arguments.items[i]);
    }
    text_add(text, type->kind == TYPE_TUPLE ? ")" : "]");
}

const char *type_text(Heap *heap, const Type *type) {
    Text text = text_create(heap);
    add_type(&text, type);
    return text_string(&text);
}

void expr_walk(Expr *expr, void (*visit)(void *data, Expr *expr), void *data) {
    for (size_t i = 0; i < expr->operands.count; i++)
        expr_walk(expr->operands.items[i], visit, data);
    visit(data, expr);
}
