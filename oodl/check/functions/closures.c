/* The classes of function types and of closures. */
#include <string.h>

#include "oodl/check/functions/functions.h"

static Method *add_apply(Checker *checker, Class *class, TypeList types) {
    Method *apply = method_create(checker, METHOD_MEMBER, class, "apply", class->position);
    add_parameter(checker, apply, "this", class->scope->type, NULL);
    for (size_t i = 0; i + 1 < types.count; i++)
        add_parameter(checker, apply, NULL, types.items[i], NULL);
    apply->result = types.items[types.count - 1];
    put_name(checker, &class->scope->methods, "apply", apply);
    VECTOR_PUSH(checker->heap, class->methods, apply);
    return apply;
}

static Class *function_class(Checker *checker, size_t arity) {
    Class *class = name_map_get(&checker->function_classes, &arity, sizeof arity);
    if (class)
        return class;
    class = hidden_class_create(checker, heap_format(checker->heap, "Function%zu", arity),
                                NO_POSITION, checker->object);
    class->abstract = class->is_function = checker->has_functions = true;
    for (size_t i = 0; i <= arity; i++) {
        Type *parameter = type_parameter_create(checker, i < arity ? "A" : "R");
        parameter->contravariant = i < arity;
        parameter->covariant = i == arity;
        VECTOR_PUSH(checker->heap, class->type_parameters, parameter);
    }
    class->scope->type = type_create(checker, TYPE_CLASS, class, class->type_parameters);
    add_apply(checker, class, class->type_parameters);
    name_map_put(checker->heap, &checker->function_classes, &arity, sizeof arity, class);
    return class;
}

Type *arrow_type(Checker *checker, TypeList types) {
    return type_create(checker, TYPE_CLASS, function_class(checker, types.count - 1), types);
}

Type *as_function(Type *type) {
    type = type ? upper_bound(type) : NULL;
    return type && type->class && type->class->is_function ? type : NULL;
}

Local *closure_capture(const Checker *checker, Closure *closure, Local *outer) {
    for (size_t i = 0; i < closure->captures.count; i++)
        if (closure->captures.items[i].outer == outer)
            return closure->captures.items[i].inner;
    Local *inner = NEW(checker->heap, Local);
    *inner = (Local){outer->name,
                     outer->type,
                     closure->code->slot_count++,
                     outer->mutable,
                     .by_name = outer->by_name,
                     .origin = outer->origin ? outer->origin : outer};
    VECTOR_PUSH(checker->heap, closure->captures, (Capture){outer, inner});
    return inner;
}

Closure *closure_open(Checker *checker, CheckFrame *frame, const char *name, Position position) {
    const CheckFrame *outer = checker->frame;
    Closure *closure = NEW(checker->heap, Closure);
    closure->index = (uint32_t)checker->closures.count;
    VECTOR_PUSH(checker->heap, checker->closures, closure);
    closure->class = hidden_class_create(
        checker, heap_format(checker->heap, "Lambda%u", closure->index + 1), position, NULL);
    closure->class->is_case = true;
    closure->class->scope->closure = closure;
    Method *code = method_create(checker, METHOD_MEMBER, closure->class, "apply", position);
    const Method *named = outer->method;
    code->label = heap_format(checker->heap, "%s.%s", named->label, name);
    code->type_parameters = named->type_parameters;
    code->scope->module = outer->module;
    closure->code = code;
    frame_enter(checker, frame, outer->module, outer->class, code);
    frame->closure = closure;
    add_parameter(checker, code, "this", plain_type(checker, TYPE_ANY), NULL);
    return closure;
}

static void note_use(void *data, Expr *expr) {
    bool *used = data;
    if (expr->variable)
        used[expr->variable->slot] = true;
}

/* Gives the closure a field for each variable that the body uses, and unpacks them before it. */
static Expr *add_fields(Checker *checker, Closure *closure, Expr *body) {
    Class *class = closure->class;
    Position position = class->position;
    bool *used = NEW_ARRAY(checker->heap, bool, closure->code->slot_count);
    expr_walk(body, note_use, used);
    VECTOR_FILTER(closure->captures, 0, capture, used[capture.inner->slot]);
    Expr *self = make_variable(checker, position, closure->code->parameters.items[0]);
    ExprList unpacking = {0};
    for (size_t i = 0; i < closure->captures.count; i++) {
        Capture capture = closure->captures.items[i];
        Expr *read = expr_create(checker, EXPR_FIELD, position, capture.inner->type, self, NULL);
        read->field = add_hidden_field(checker, class, capture.inner->name, capture.inner->type);
        VECTOR_PUSH(checker->heap, unpacking, make_declaration(checker, capture.inner, read));
        expr_add(checker, closure->creation, make_variable(checker, position, capture.outer));
    }
    return make_block(checker, unpacking, body);
}

static void link_to_type(Checker *checker, Closure *closure, Type *type) {
    Class *class = closure->class;
    class->parent = type->class;
    class->parent_type = type;
    VECTOR_PUSH(checker->heap, class->parent->children, class);
    Method *apply = add_apply(checker, class, type->arguments);
    apply->label = heap_format(checker->heap, "%s.apply", closure->code->label);
    apply->scope->overridden = type->class->methods.items[0];
    ExprList operands = {0};
    for (size_t i = 0; i < apply->parameters.count; i++)
        VECTOR_PUSH(checker->heap, operands,
                    make_variable(checker, class->position, apply->parameters.items[i]));
    apply->body = make_call(checker, class->position, closure->code, apply->result, operands);
    apply->body->dispatched = false;
}

Expr *closure_close(Checker *checker, Closure *closure, Expr *body) {
    Method *code = closure->code;
    code->result = code->result ? code->result : body->type;
    TypeList types = {0};
    for (size_t i = 1; i < code->parameters.count; i++)
        VECTOR_PUSH(checker->heap, types, code->parameters.items[i]->type);
    VECTOR_PUSH(checker->heap, types, code->result);
    Type *type = code->parameters.items[0]->type = arrow_type(checker, types);
    closure->creation = make_instance_of(checker, code->position, closure->class, type);
    code->body = add_fields(checker, closure, body);
    link_to_type(checker, closure, type);
    frame_leave(checker);
    return closure->creation;
}

Closure *closure_made_by(const Expr *expr) {
    return expr->kind == EXPR_NEW ? expr->class->scope->closure : NULL;
}
