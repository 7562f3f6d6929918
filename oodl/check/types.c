/* Types: reading them, subtyping, joins, and type arguments. */
#include <string.h>

#include "oodl/check/checker.h"

Type *type_create(Checker *checker, TypeKind kind, Class *class, TypeList arguments) {
    Type *type = NEW(checker->heap, Type);
    *type = (Type){.kind = kind, .class = class, .arguments = arguments, .size = 1};
    for (size_t i = 0; i < arguments.count; i++)
        type->size += arguments.items[i]->size;
    /* Inference can double a type with each line, and every operation on types recurses. */
    if (type->size > MAX_NESTING)
        CHECK_FAIL(checker,
                   checker->frame && checker->frame->method ? checker->frame->method->position
                                                            : NO_POSITION,
                   "a type here has more than %d parts", MAX_NESTING);
    return type;
}

Type *set_type(Checker *checker, Type *element) {
    TypeList arguments = {0};
    VECTOR_PUSH(checker->heap, arguments, element);
    return type_create(checker, TYPE_SET, NULL, arguments);
}

Type *pair_type(Checker *checker, Type *first, Type *second) {
    TypeList parts = {0};
    VECTOR_PUSH(checker->heap, parts, first);
    VECTOR_PUSH(checker->heap, parts, second);
    return type_create(checker, TYPE_TUPLE, NULL, parts);
}

static TypeList resolve_types(Checker *checker, ParseNodeList nodes) {
    TypeList types = {0};
    for (size_t i = 0; i < nodes.count; i++)
        VECTOR_PUSH(checker->heap, types, resolve_type(checker, nodes.items[i]));
    return types;
}

static Type *find_parameter(TypeList parameters, const char *name) {
    for (size_t i = 0; i < parameters.count; i++)
        if (strcmp(parameters.items[i]->name, name) == 0)
            return parameters.items[i];
    return NULL;
}

/* Gives null unless the name is that of a type parameter or a primitive type. */
static Type *find_simple_type(const Checker *checker, const char *name) {
    static const struct {
        const char *name;
        TypeKind kind;
    } names[] = {{"Nothing", TYPE_NOTHING}, {"Any", TYPE_ANY},         {"Null", TYPE_NULL},
                 {"Int", TYPE_INT},         {"Double", TYPE_DOUBLE},   {"Float", TYPE_DOUBLE},
                 {"String", TYPE_STRING},   {"Boolean", TYPE_BOOLEAN}, {"Unit", TYPE_TUPLE},
                 {"Rules", TYPE_RULES}};
    const CheckFrame *frame = checker->frame;
    Type *type = frame->method ? find_parameter(frame->method->type_parameters, name) : NULL;
    if (!type && frame->class)
        type = find_parameter(frame->class->type_parameters, name);
    for (size_t i = 0; !type && i < COUNT_OF(names); i++)
        if (strcmp(names[i].name, name) == 0 && !find_name(&checker->classes, name))
            type = plain_type(checker, names[i].kind);
    return type;
}

Type *resolve_type(Checker *checker, const ParseNode *node) {
    if (node->kind == NODE_TUPLE)
        return type_create(checker, TYPE_TUPLE, NULL, resolve_types(checker, node->children));
    Type *simple = find_simple_type(checker, node->name);
    Class *class = simple ? NULL : find_class(checker, node->name, node->position);
    bool is_set = !simple && !class && strcmp(node->name, "Set") == 0;
    if (!simple && !class && !is_set)
        fail_on_unknown_type(checker, node);
    size_t count = class ? class->type_parameters.count : is_set;
    if (node->type_arguments.count != count)
        CHECK_FAIL(checker, node->position, "%s takes %zu type argument%s, not %zu", node->name,
                   count, count == 1 ? "" : "s", node->type_arguments.count);
    return simple ? simple
                  : type_create(checker, is_set ? TYPE_SET : TYPE_CLASS, class,
                                resolve_types(checker, node->type_arguments));
}

TypeList declare_type_parameters(Checker *checker, ParseNodeList nodes) {
    TypeList parameters = {0};
    for (size_t i = 0; i < nodes.count; i++) {
        const ParseNode *node = nodes.items[i];
        if (find_parameter(parameters, node->name))
            CHECK_FAIL(checker, node->position, "there is already a type parameter %s", node->name);
        Type *parameter = type_create(checker, TYPE_PARAMETER, NULL, (TypeList){0});
        parameter->name = node->name;
        parameter->covariant = node->mutable;
        parameter->bound = plain_type(checker, TYPE_ANY);
        VECTOR_PUSH(checker->heap, parameters, parameter);
    }
    return parameters;
}

void resolve_bounds(Checker *checker, ParseNodeList nodes, TypeList parameters) {
    for (size_t i = 0; i < nodes.count; i++) {
        if (!nodes.items[i]->type)
            continue;
        Type *bound = resolve_type(checker, nodes.items[i]->type);
        for (const Type *link = bound; link->kind == TYPE_PARAMETER; link = link->bound)
            if (link == parameters.items[i])
                CHECK_FAIL(checker, nodes.items[i]->position, "%s is its own bound", link->name);
        parameters.items[i]->bound = bound;
    }
}

static Type **find_argument(const Substitution *substitution, const Type *parameter) {
    for (size_t i = 0; i < substitution->parameters.count; i++)
        if (substitution->parameters.items[i] == parameter)
            return &substitution->arguments.items[i];
    return NULL;
}

Type *substitute(Checker *checker, Type *type, Substitution substitution) {
    Type **argument = find_argument(&substitution, type);
    if (argument)
        return *argument ? *argument : plain_type(checker, TYPE_NOTHING);
    if (type->arguments.count == 0 || substitution.parameters.count == 0)
        return type;
    TypeList arguments = {0};
    for (size_t i = 0; i < type->arguments.count; i++)
        VECTOR_PUSH(checker->heap, arguments,
                    substitute(checker, type->arguments.items[i], substitution));
    return type_create(checker, type->kind, type->class, arguments);
}

Type *upper_bound(Type *type) {
    while (type->kind == TYPE_PARAMETER)
        type = type->bound;
    return type;
}

static Type *parent_type(Checker *checker, const Type *type) {
    return substitute(checker, type->class->parent_type,
                      (Substitution){type->class->type_parameters, type->arguments});
}

Type *as_ancestor(Checker *checker, Type *type, const Class *ancestor) {
    type = upper_bound(type);
    if (type->kind != TYPE_CLASS || !class_extends(type->class, ancestor))
        return NULL;
    while (type->class != ancestor)
        type = parent_type(checker, type);
    return type;
}

Substitution member_substitution(Checker *checker, Type *receiver, const Class *owner) {
    return (Substitution){owner->type_parameters, as_ancestor(checker, receiver, owner)->arguments};
}

static bool is_covariant(const Type *type, size_t index) {
    return type->kind != TYPE_CLASS || type->class->type_parameters.items[index]->covariant;
}

/* Whether the types differ only where one is unknown. */
static bool is_same_type(const Type *left, const Type *right) {
    if (left == right || left->kind == TYPE_UNKNOWN || right->kind == TYPE_UNKNOWN)
        return true;
    if (left->kind != right->kind || left->kind == TYPE_PARAMETER || left->class != right->class ||
        left->arguments.count != right->arguments.count)
        return false;
    for (size_t i = 0; i < left->arguments.count; i++)
        if (!is_same_type(left->arguments.items[i], right->arguments.items[i]))
            return false;
    return true;
}

bool is_subtype(Checker *checker, Type *type, Type *super) {
    if (type == super || type->kind == TYPE_NOTHING || super->kind == TYPE_ANY)
        return true;
    if (type->kind == TYPE_UNKNOWN || super->kind == TYPE_UNKNOWN)
        return type->kind != TYPE_BOOLEAN && super->kind != TYPE_BOOLEAN &&
               super->kind != TYPE_NOTHING;
    if (type->kind == TYPE_PARAMETER)
        return is_subtype(checker, type->bound, super);
    if (super->kind == TYPE_CLASS && type->kind == TYPE_NULL)
        return true;
    if (super->kind == TYPE_CLASS)
        type = as_ancestor(checker, type, super->class);
    if (!type || type->kind != super->kind || type->arguments.count != super->arguments.count)
        return false;
    for (size_t i = 0; i < type->arguments.count; i++) {
        Type *part = type->arguments.items[i];
        Type *wanted = super->arguments.items[i];
        if (is_covariant(type, i) ? !is_subtype(checker, part, wanted)
                                  : !is_same_type(part, wanted))
            return false;
    }
    return true;
}

/* Of two types with one constructor; null if an invariant argument differs. */
static Type *join_arguments(Checker *checker, Type *left, Type *right) {
    TypeList arguments = {0};
    for (size_t i = 0; i < left->arguments.count; i++) {
        Type *part = left->arguments.items[i];
        if (!is_covariant(left, i) && !is_same_type(part, right->arguments.items[i]))
            return NULL;
        VECTOR_PUSH(checker->heap, arguments,
                    common_type(checker, part, right->arguments.items[i]));
    }
    return type_create(checker, left->kind, left->class, arguments);
}

Type *common_type(Checker *checker, Type *left, Type *right) {
    if (is_subtype(checker, left, right))
        return right->kind == TYPE_UNKNOWN && left->kind != TYPE_NOTHING ? left : right;
    if (is_subtype(checker, right, left))
        return left;
    left = upper_bound(left);
    right = upper_bound(right);
    if (left->kind == TYPE_CLASS && right->kind == TYPE_CLASS) {
        for (;; left = parent_type(checker, left)) {
            Type *other = as_ancestor(checker, right, left->class);
            Type *joined = other ? join_arguments(checker, left, other) : NULL;
            if (joined)
                return joined;
        }
    }
    if (left->kind == right->kind && left->arguments.count == right->arguments.count)
        return join_arguments(checker, left, right);
    return plain_type(checker, TYPE_ANY);
}

void infer_arguments(Checker *checker, Substitution *substitution, Type *pattern, Type *type) {
    Type **argument = find_argument(substitution, pattern);
    if (argument && type->kind != TYPE_NOTHING)
        *argument = *argument ? common_type(checker, *argument, type) : type;
    if (argument || pattern->arguments.count == 0)
        return;
    type = upper_bound(type);
    if (pattern->kind == TYPE_CLASS && type->kind == TYPE_CLASS) {
        if (class_extends(pattern->class, type->class))
            pattern = as_ancestor(checker, pattern, type->class);
        else
            type = as_ancestor(checker, type, pattern->class);
    }
    if (!type || type->kind != pattern->kind || type->arguments.count != pattern->arguments.count)
        return;
    for (size_t i = 0; i < type->arguments.count; i++)
        infer_arguments(checker, substitution, pattern->arguments.items[i],
                        type->arguments.items[i]);
}
