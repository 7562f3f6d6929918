/* Types: reading them, subtyping, joins, and type arguments. */
#include <string.h>

#include "oodl/check/functions/functions.h"
#include "oodl/check/prelude/prelude.h"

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
static Type *find_simple_type(Checker *checker, const char *name) {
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
        if (strcmp(names[i].name, name) == 0 && !find_top_level(checker, &checker->classes, name))
            type = plain_type(checker, names[i].kind);
    return type;
}

typedef struct {
    const ParsedAlias *parsed;
    const Module *module;
    TypeList parameters;
    Type *type; /* null until it is first needed */
    bool started;
} Alias;

void declare_aliases(Checker *checker, const Module *module) {
    for (size_t i = 0; i < module->aliases.count; i++) {
        const ParsedAlias *parsed = &module->aliases.items[i];
        if (find_name(&checker->aliases, parsed->name))
            CHECK_FAIL(checker, parsed->position, "there is already a type %s", parsed->name);
        Alias *alias = NEW(checker->heap, Alias);
        *alias = (Alias){parsed, module,
                         .parameters = declare_type_parameters(checker, parsed->type_parameters)};
        put_name(checker, &checker->aliases, parsed->name, alias);
    }
}

static Type *aliased_type(Checker *checker, Alias *alias) {
    const ParsedAlias *parsed = alias->parsed;
    if (alias->type)
        return alias->type;
    if (alias->started || ++checker->depth > MAX_NESTING)
        CHECK_FAIL(checker, parsed->position, "the type %s is defined by %s", parsed->name,
                   alias->started ? "itself" : "too many others");
    const Class *class = find_name(&checker->classes, parsed->name);
    if (class && class->scope->parsed)
        CHECK_FAIL(checker, parsed->position, "there is already a class %s", parsed->name);
    alias->started = true;
    Method generic = {.position = parsed->position, .type_parameters = alias->parameters};
    CheckFrame frame;
    frame_enter(checker, &frame, alias->module, NULL, &generic);
    alias->type = resolve_type(checker, parsed->type);
    frame_leave(checker);
    checker->depth--;
    return alias->type;
}

static TypeList resolve_arguments(Checker *checker, const ParseNode *node, size_t count) {
    if (node->type_arguments.count != count)
        CHECK_FAIL(checker, node->position, "%s takes %zu type argument%s, not %zu", node->name,
                   count, count == 1 ? "" : "s", node->type_arguments.count);
    return resolve_types(checker, node->type_arguments);
}

Type *resolve_type(Checker *checker, const ParseNode *node) {
    if (node->kind == NODE_TUPLE)
        return type_create(checker, TYPE_TUPLE, NULL, resolve_types(checker, node->children));
    if (node->kind == NODE_FUNCTION_TYPE)
        return arrow_type(checker, resolve_types(checker, node->children));
    Type *simple = find_simple_type(checker, node->name);
    Alias *alias = simple ? NULL : find_top_level(checker, &checker->aliases, node->name);
    if (alias) {
        TypeList arguments = resolve_arguments(checker, node, alias->parameters.count);
        return substitute(checker, aliased_type(checker, alias),
                          (Substitution){alias->parameters, arguments});
    }
    Class *class = simple ? NULL : find_own_class(checker, node->name, node->position);
    bool is_set = !simple && !class && strcmp(node->name, "Set") == 0;
    if (!simple && !class && !is_set)
        class = prelude_class(checker, node->name);
    if (!simple && !class && !is_set)
        fail_on_unknown_type(checker, node);
    TypeList arguments =
        resolve_arguments(checker, node, class ? class->type_parameters.count : is_set);
    return simple ? simple : type_create(checker, is_set ? TYPE_SET : TYPE_CLASS, class, arguments);
}

Type *type_parameter_create(Checker *checker, const char *name) {
    Type *parameter = type_create(checker, TYPE_PARAMETER, NULL, (TypeList){0});
    parameter->name = name;
    parameter->bound = plain_type(checker, TYPE_ANY);
    return parameter;
}

TypeList declare_type_parameters(Checker *checker, ParseNodeList nodes) {
    TypeList parameters = {0};
    for (size_t i = 0; i < nodes.count; i++) {
        const ParseNode *node = nodes.items[i];
        if (find_parameter(parameters, node->name))
            CHECK_FAIL(checker, node->position, "there is already a type parameter %s", node->name);
        Type *parameter = type_parameter_create(checker, node->name);
        parameter->covariant = node->mutable;
        parameter->contravariant = node->contravariant;
        VECTOR_PUSH(checker->heap, parameters, parameter);
    }
    return parameters;
}

static bool mentions_any(const Type *type, TypeList parameters) {
    for (size_t i = 0; i < parameters.count; i++)
        if (parameters.items[i] == type)
            return true;
    for (size_t i = 0; i < type->arguments.count; i++)
        if (mentions_any(type->arguments.items[i], parameters))
            return true;
    return false;
}

static Type *resolve_lower_bound(Checker *checker, const ParseNode *node, TypeList parameters) {
    Type *bound = resolve_type(checker, node);
    if (mentions_any(bound, parameters))
        CHECK_FAIL(checker, node->position,
                   "a lower bound cannot use the type parameters beside it");
    return bound;
}

void resolve_bounds(Checker *checker, ParseNodeList nodes, TypeList parameters) {
    for (size_t i = 0; i < nodes.count; i++) {
        if (nodes.items[i]->children.count > 0)
            parameters.items[i]->lower_bound =
                resolve_lower_bound(checker, nodes.items[i]->children.items[0], parameters);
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

Substitution substitution_create(Checker *checker, TypeList parameters) {
    Substitution substitution = {parameters, {0}};
    while (substitution.arguments.count < parameters.count)
        VECTOR_PUSH(checker->heap, substitution.arguments, NULL);
    return substitution;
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

static bool is_contravariant(const Type *type, size_t index) {
    return type->kind == TYPE_CLASS && type->class->type_parameters.items[index]->contravariant;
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
    if (super->lower_bound && is_subtype(checker, type, super->lower_bound))
        return true;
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
        if (is_covariant(type, i)       ? !is_subtype(checker, part, wanted)
            : is_contravariant(type, i) ? !is_subtype(checker, wanted, part)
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
        Type *other = right->arguments.items[i];
        Type *joined = NULL;
        if (is_covariant(left, i) || is_same_type(part, other))
            joined = common_type(checker, part, other);
        else if (is_contravariant(left, i) && is_subtype(checker, part, other))
            joined = part;
        else if (is_contravariant(left, i) && is_subtype(checker, other, part))
            joined = other;
        else
            return NULL;
        VECTOR_PUSH(checker->heap, arguments, joined);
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

/* What a function accepts settles only an argument of which nothing else is known. */
static void infer(Checker *checker, Substitution *substitution, Type *pattern, Type *type,
                  bool widens) {
    Type **argument = find_argument(substitution, pattern);
    if (argument && type->kind != TYPE_NOTHING && (widens || !*argument))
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
        infer(checker, substitution, pattern->arguments.items[i], type->arguments.items[i],
              widens && !is_contravariant(type, i));
}

void infer_arguments(Checker *checker, Substitution *substitution, Type *pattern, Type *type) {
    infer(checker, substitution, pattern, type, true);
}
