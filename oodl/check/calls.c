/* Names, selections, calls and `new`. */
#include <string.h>

#include "oodl/check/functions/functions.h"
#include "oodl/check/prelude/prelude.h"
#include "oodl/check/rules/rules.h"

Expr *check_new(Checker *checker, const ParseNode *node, Type *hint) {
    Class *class = find_class(checker, node->type->name, node->type->position);
    if (!class)
        CHECK_FAIL(checker, node->type->position, "%s is not a class",
                   type_text(checker->heap, resolve_type(checker, node->type)));
    ParseNode name = *node->type;
    name.position = node->position;
    return check_construction(checker, (NameUse){&name, node->children, true, .hint = hint}, class);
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

/* A set tests membership, and a mono.Map is looked into. */
Expr *apply_value(Checker *checker, NameUse use, Expr *value) {
    if (!use.applied)
        return value;
    if (mono_kind(value->type) == MONO_MAP)
        return check_mono_keys(checker, use, value);
    value = close_path(checker, value);
    if (is_applicable(value->type)) {
        use.node = name_node(checker,
                             use.node->name && as_function(value->type) ? use.node->name : "apply",
                             use.node->position);
        return check_call(checker, use, find_method(upper_bound(value->type)->class, "apply"),
                          value);
    }
    if (upper_bound(value->type)->kind != TYPE_SET || use.arguments.count != 1)
        CHECK_FAIL(checker, use.node->position,
                   "this is a value of type %s, which cannot be called",
                   type_text(checker->heap, value->type));
    ParseNode contains = {NODE_SELECT, use.node->position, .name = "contains"};
    use.node = &contains;
    return check_library_member(checker, use, value);
}

static bool are_companions(const Class *left, const Class *right) {
    size_t length = strcspn(left->name, ".");
    return strncmp(left->name, right->name, length) == 0 &&
           (left->name[length]
                ? strcmp(left->name + length, COMPANION_SUFFIX) == 0 && !right->name[length]
                : strcmp(right->name + length, COMPANION_SUFFIX) == 0);
}

static void warn_if_private(Checker *checker, NameUse use, const Class *owner, bool private) {
    const Class *user = checker->frame->class;
    if (private && user != owner && !(user && are_companions(user, owner)) && !in_prelude(checker))
        warn_at(checker->heap->context, use.node->position, "%s is private to class %s",
                use.node->name, owner->name);
}

/* Null if the receiver's class has no such member. Without parentheses a field comes first. */
static Expr *check_member(Checker *checker, NameUse use, Expr *receiver) {
    const Class *class = upper_bound(receiver->type)->class;
    DeclaredField *member = find_member(class, use.node->name);
    Method *method = find_method(class, use.node->name);
    if (reads_derived_field(class, method, use))
        return apply_value(checker, use, check_derived_field(checker, use, receiver));
    if (member && !(method && use.applied)) {
        warn_if_private(checker, use, member->class, member->parsed->private);
        return apply_value(checker, use,
                           select_field(checker, receiver, member, use.node->position));
    }
    if (!method)
        return NULL;
    Expr *call = check_call(checker, use, method, receiver);
    /* A reference has had its warning, for the call in its body. */
    warn_if_private(checker, use, method->owner,
                    method->scope->parsed && method->scope->parsed->private &&
                        (use.applied || !as_function(call->type) || method->parameters.count == 1));
    return call;
}

static Class *find_companion(Checker *checker, const Class *class) {
    return find_top_level(checker, &checker->classes,
                          heap_format(checker->heap, "%s" COMPANION_SUFFIX, class->name));
}

/* Null unless the name makes an instance here, or stands for the function that does. */
static Expr *check_class_name(Checker *checker, NameUse use, Class *class) {
    const ParsedClass *parsed = class->scope->parsed;
    Class *object = parsed && parsed->is_object ? class : find_companion(checker, class);
    if (object && use.applied && find_method(object, "apply") &&
        (object == class || !class->is_case))
        return apply_value(checker, use,
                           check_construction(checker, (NameUse){.node = use.node}, object));
    if (use.applied || (class->is_case && class->fields.count == 0))
        return check_construction(checker, use, class);
    use.hint = as_function(use.hint);
    return use.hint ? check_reference(checker, use, NULL) : NULL;
}

/* `List(a, b)` only gives back its parameter, and need not show in rules and proofs. */
static Expr *bypass_identity(Expr *call) {
    if (call->kind != EXPR_CALL || call->operands.count != 1)
        return call;
    const ParseNode *body = call->method->scope->parsed->body;
    const Local *parameter = call->method->parameters.items[0];
    if (!parameter->repeated || body->kind != NODE_NAME || strcmp(body->name, parameter->name) != 0)
        return call;
    call->operands.items[0]->type = call->type;
    return call->operands.items[0];
}

static Expr *check_prelude_name(Checker *checker, NameUse use) {
    Method *function = prelude_function(checker, use.node->name);
    if (function)
        return bypass_identity(check_call(checker, use, function, NULL));
    Class *class = prelude_class(checker, use.node->name);
    return class ? check_class_name(checker, use, class) : NULL;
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
    warn_if_private(checker, use, method->owner,
                    method->scope->parsed && method->scope->parsed->private);
    return check_direct_call(checker, use, method,
                             make_variable(checker, node->position, frame->self));
}

/* `List.empty`, `prelude.Some(1)`, `graph.closure` and the like. */
static Expr *check_qualified(Checker *checker, NameUse use, const char *owner) {
    if (syntax_find(checker->syntax, owner) && !in_prelude(checker))
        return NULL;
    if (strcmp(owner, "prelude") == 0)
        return check_prelude_name(checker, use);
    const char *name = heap_format(checker->heap, "%s.%s", owner, use.node->name);
    Method *function = find_top_level(checker, &checker->functions, name);
    function = function ? function : prelude_function(checker, name);
    if (function)
        return check_call(checker, use, function, NULL);
    Class *class = find_own_class(checker, name, use.node->position);
    return class ? check_class_name(checker, use, class) : NULL;
}

/* A member that the prelude gives to a type from outside. */
static Expr *check_extension(Checker *checker, NameUse use, Expr *receiver) {
    Method *extension = prelude_extension(checker, receiver->type, use.node->name);
    if (!extension)
        return NULL;
    NameUse call = {use.node, .applied = true, .hint = use.hint};
    VECTOR_PUSH(checker->heap, call.arguments, checked_node(checker, receiver));
    size_t count = extension->parameters.count - 1;
    if (count == 0 && use.arguments.count > 0)
        return apply_value(checker, use, check_call(checker, call, extension, NULL));
    if (use.arguments.count > count && !extension->parameters.items[count]->repeated)
        require_arguments(checker, use, count);
    for (size_t i = 0; i < use.arguments.count; i++)
        VECTOR_PUSH(checker->heap, call.arguments, use.arguments.items[i]);
    return check_call(checker, call, extension, NULL);
}

static Expr *check_any_member(Checker *checker, NameUse use, Expr *receiver) {
    Expr *result = check_collection_member(checker, use, receiver);
    result = result ? result : check_member(checker, use, receiver);
    result = result ? result : check_library_member(checker, use, receiver);
    return result ? result : check_extension(checker, use, receiver);
}

/* The cases of an `enum` that have no parameters. */
static Expr *check_enum_values(Checker *checker, NameUse use, const Class *enumeration) {
    ParseNodeList cases = {0};
    for (size_t i = 0; i < enumeration->children.count; i++)
        if (enumeration->children.items[i]->scope->parsed->is_object)
            VECTOR_PUSH(
                checker->heap, cases,
                checked_node(checker, check_construction(checker, (NameUse){.node = use.node},
                                                         enumeration->children.items[i])));
    return apply_value(checker, use, check_list_literal(checker, use.node->position, cases, NULL));
}

/* `Class.member`: a case of an `enum`, or a member of a companion. Null if it is neither. */
static Expr *check_static(Checker *checker, NameUse use, const ParseNode *owner) {
    Class *class = owner->kind == NODE_NAME && !is_value_name(checker, owner->name)
                       ? find_own_class(checker, owner->name, owner->position)
                       : NULL;
    if (!class || !class->scope->parsed)
        return NULL;
    Class *companion = find_companion(checker, class);
    Expr *result =
        companion ? check_member(checker, use,
                                 check_construction(checker, (NameUse){.node = owner}, companion))
                  : NULL;
    if (result || !class->scope->parsed->is_enum)
        return result;
    if (is_called(use, "values"))
        return check_enum_values(checker, use, class);
    result = check_qualified(checker, use, owner->name);
    if (!result)
        CHECK_FAIL(checker, use.node->position, "%s has no case %s", class->name, use.node->name);
    return result;
}

/* What is turned into a set at once need not be made in order. */
static Type *receiver_hint(Checker *checker, NameUse use, const ParseNode *owner) {
    const ParseNode *callee = owner->kind == NODE_APPLY ? owner->children.items[0] : NULL;
    bool flattens = callee && callee->kind == NODE_SELECT && strcmp(callee->name, "flatMap") == 0;
    return flattens && is_called(use, "toSet") ? set_type(checker, plain_type(checker, TYPE_ANY))
                                               : NULL;
}

/* Whether a value of unknown type would pass for a string or a number, though it may be neither. */
static bool is_shared_member(NameUse use) {
    static const char *const names[] = {"contains", "min",         "max",        "hashCode",
                                        "trim",     "toUpperCase", "toLowerCase"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (is_called(use, names[i]))
            return true;
    return false;
}

static Expr *check_selection(Checker *checker, NameUse use) {
    const ParseNode *owner = use.node->children.items[0];
    Expr *result = check_static(checker, use, owner);
    if (is_free(checker, owner)) {
        if (strcmp(owner->name, "super") == 0 && checker->frame->self)
            return check_super(checker, use);
        result = check_library_function(checker, use, owner->name);
        result = result ? result : check_qualified(checker, use, owner->name);
    }
    if (result)
        return result;
    Expr *receiver = check_receiver(checker, owner, receiver_hint(checker, use, owner));
    result = check_mono_member(checker, use, receiver);
    if (result)
        return result;
    receiver = close_path(checker, receiver);
    if (is_shared_member(use))
        reveal_type(checker, receiver->type);
    result = check_any_member(checker, use, receiver);
    if (!result && reveal_type(checker, receiver->type))
        result = check_any_member(checker, use, receiver);
    if (!result && mono_kind(receiver->type) == MONO_SET)
        result =
            check_any_member(checker, use, make_mono_result(checker, receiver, use.node->position));
    if (!result)
        fail_on_unknown_member(checker, use.node, receiver->type);
    return result;
}

Expr *check_selected(Checker *checker, Expr *receiver, const char *name) {
    ParseNode *select =
        node_of(checker, NODE_SELECT, receiver->position, checked_node(checker, receiver), NULL);
    select->name = name;
    return check_expression(checker, select, NULL);
}

static Expr *check_variable(Checker *checker, NameUse use, Local *variable) {
    Position position = use.node->position;
    if ((variable->origin ? variable->origin : variable)->is_incomplete)
        CHECK_FAIL(checker, position, "%s is recursive, so its type must be written",
                   use.node->name);
    Expr *value = make_variable(checker, position, variable);
    if (!variable->by_name)
        return apply_value(checker, use, value);
    value = apply_value(checker, (NameUse){use.node, .applied = true}, value);
    return use.arguments.count > 0 || as_function(value->type) ? apply_value(checker, use, value)
                                                               : value;
}

/* Whether the variable, and not a function of its name, takes the arguments that follow. */
static bool is_called_variable(const Checker *checker, Local *variable) {
    return as_function(variable->type) || is_prelude_type(checker, variable->type, "Iterable");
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
                  mono_kind(variable->type) != MONO_MAP && !is_called_variable(checker, variable);
    if (variable && !(called && (find_method(frame->class, node->name) ||
                                 find_top_level(checker, &checker->functions, node->name))))
        return check_variable(checker, use, variable);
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
    Global *global = find_top_level(checker, &checker->globals, node->name);
    if (global) {
        Type *type = method_result(checker, global->initializer, node->position);
        result = expr_create(checker, EXPR_GLOBAL, node->position, type, NULL, NULL);
        result->global = global;
        return apply_value(checker, use, result);
    }
    Method *function = find_top_level(checker, &checker->functions, node->name);
    if (function)
        return check_call(checker, use, function, NULL);
    Class *class = find_own_class(checker, node->name, node->position);
    result = class ? check_class_name(checker, use, class) : NULL;
    if (!result)
        result = check_library_function(checker, use, "");
    if (!result && !in_prelude(checker))
        result = check_relation(checker, use);
    if (!result && is_rule_function(node->name) && use.applied)
        result = check_rule_function(checker, use);
    if (!result && !class) {
        result = check_prelude_name(checker, use);
        class = prelude_class(checker, node->name);
    }
    if (!result && class)
        CHECK_FAIL(checker, node->position,
                   "%s is a class, not a value\nmake one with `new %s(...)`", node->name,
                   node->name);
    if (!result)
        fail_on_unknown_name(checker, node);
    return result;
}

static void take_arguments(Checker *checker, NameUse *use, LaterLists *later) {
    ParseNodeList children = later->applications.items[--later->applications.count]->children;
    for (size_t i = 1; i < children.count; i++)
        VECTOR_PUSH(checker->heap, use->arguments, children.items[i]);
    use->applied = true;
    use->hint = later->applications.count == 0 ? later->hint : NULL;
}

/* `s.fold(z)(f)` means `s.fold(z, f)`. */
static bool is_curried_fold(NameUse use) {
    return use.node->kind == NODE_SELECT && use.arguments.count == 1 &&
           use.later->applications.count > 0 &&
           strncmp(use.node->name, "fold", strlen("fold")) == 0;
}

Expr *check_use(Checker *checker, const ParseNode *node, Type *hint) {
    LaterLists later = {.hint = hint};
    for (; node->kind == NODE_APPLY; node = node->children.items[0])
        VECTOR_PUSH(checker->heap, later.applications, node);
    NameUse use = {.node = node, .hint = hint, .later = &later};
    if (later.applications.count > 0)
        take_arguments(checker, &use, &later);
    if (is_curried_fold(use))
        take_arguments(checker, &use, &later);
    Expr *result;
    if (node->kind == NODE_NAME)
        result = check_name(checker, use);
    else if (node->kind == NODE_SELECT)
        result = check_selection(checker, use);
    else
        result = apply_value(checker, use, check_receiver(checker, node, NULL));
    while (later.applications.count > 0) {
        use = (NameUse){.node = node, .later = &later};
        take_arguments(checker, &use, &later);
        result = apply_value(checker, use, result);
    }
    return result;
}
