/* What needs no declaration in OODL: members of built-in types, and the program's predicates. */
#include <stdlib.h>
#include <string.h>

#include "oodl/check/prelude/prelude.h"

#define KIND(kind) (1U << (kind))
#define NUMBERS (KIND(TYPE_INT) | KIND(TYPE_DOUBLE))

/* `x.member(arguments)` is the built-in function(x, arguments); the arguments are of x's type. */
typedef struct {
    const char *member, *function;
    unsigned receivers;
    uint32_t argument_count;
    TypeKind result; /* TYPE_ANY for the receiver's type */
} Primitive;

static const Primitive primitives[] = {
    {"toString", "to_string", ~0U, 0, TYPE_STRING},
    {"hashCode", "oodl_hash", ~0U, 0, TYPE_INT},
    {"toUpperCase", "upper", KIND(TYPE_STRING), 0, TYPE_STRING},
    {"toLowerCase", "lower", KIND(TYPE_STRING), 0, TYPE_STRING},
    {"trim", "trim", KIND(TYPE_STRING), 0, TYPE_STRING},
    {"toInt", "to_int", NUMBERS | KIND(TYPE_STRING), 0, TYPE_INT},
    {"toDouble", "to_float", NUMBERS | KIND(TYPE_STRING), 0, TYPE_DOUBLE},
    {"abs", "abs", NUMBERS, 0, TYPE_ANY},
    {"min", "min", NUMBERS, 1, TYPE_ANY},
    {"max", "max", NUMBERS, 1, TYPE_ANY},
    {"pow", "pow", NUMBERS, 1, TYPE_ANY},
    {"sqrt", "sqrt", NUMBERS, 0, TYPE_DOUBLE},
    {"length", "length", KIND(TYPE_STRING), 0, TYPE_INT},
    {"contains", "contains", KIND(TYPE_STRING), 1, TYPE_BOOLEAN},
    {"startsWith", "starts_with", KIND(TYPE_STRING), 1, TYPE_BOOLEAN},
    {"endsWith", "ends_with", KIND(TYPE_STRING), 1, TYPE_BOOLEAN},
    {"size", "set_size", KIND(TYPE_SET), 0, TYPE_INT},
};

static Expr *check_primitive(Checker *checker, NameUse use, Expr *receiver) {
    Type *type = upper_bound(receiver->type);
    for (size_t i = 0; i < COUNT_OF(primitives); i++) {
        const Primitive *primitive = &primitives[i];
        if (!is_called(use, primitive->member) ||
            !(primitive->receivers & KIND(type->kind) || type->kind == TYPE_UNKNOWN))
            continue;
        require_arguments(checker, use, primitive->argument_count);
        Expr *argument =
            use.arguments.count ? check_as(checker, use.arguments.items[0], type) : NULL;
        Type *result =
            primitive->result == TYPE_ANY ? type : plain_type(checker, primitive->result);
        return make_builtin(checker, use.node->position, primitive->function, result, receiver,
                            argument);
    }
    return NULL;
}

/* Only the prelude sees those that are not public, and checks their arguments first. */
static Expr *check_native_member(Checker *checker, NameUse use, Expr *receiver) {
    static const struct {
        const char *member, *function;
        uint32_t argument_count;
        TypeKind receiver, arguments[2], result;
        bool is_public;
    } members[] = {
        {"replace", "replace", 2, TYPE_STRING, {TYPE_STRING, TYPE_STRING}, TYPE_STRING, true},
        {"piece", "substring", 2, TYPE_STRING, {TYPE_INT, TYPE_INT}, TYPE_STRING, false},
        {"pieceAfter", "split_part", 2, TYPE_STRING, {TYPE_STRING, TYPE_INT}, TYPE_STRING, false},
        {"placeOf", "index_of", 1, TYPE_STRING, {TYPE_STRING}, TYPE_INT, false},
        {"findNode", "oodl_map_find", 1, TYPE_CLASS, {TYPE_ANY}, TYPE_CLASS, false},
        {"putNode", "oodl_map_put", 1, TYPE_CLASS, {TYPE_ANY}, TYPE_CLASS, false},
        {"removeNode", "oodl_map_remove", 1, TYPE_CLASS, {TYPE_ANY}, TYPE_CLASS, false},
        {"placeInList", "oodl_place", 1, TYPE_CLASS, {TYPE_ANY}, TYPE_INT, false}};
    for (size_t i = 0; i < COUNT_OF(members); i++) {
        if (!is_called(use, members[i].member) ||
            upper_bound(receiver->type)->kind != members[i].receiver ||
            !(members[i].is_public || in_prelude(checker)))
            continue;
        require_arguments(checker, use, members[i].argument_count);
        Expr *call =
            make_builtin(checker, use.node->position, members[i].function,
                         members[i].result == TYPE_CLASS ? receiver->type
                                                         : plain_type(checker, members[i].result),
                         receiver, NULL);
        for (size_t j = 0; j < use.arguments.count; j++)
            expr_add(checker, call,
                     check_as(checker, use.arguments.items[j],
                              plain_type(checker, members[i].arguments[j])));
        return call;
    }
    return NULL;
}

static Expr *make_membership(Checker *checker, Position position, Expr *set, Expr *element) {
    Type *type = element_type(checker, set);
    if (!is_subtype(checker, type, element->type))
        require_type(checker, element, type);
    return expr_create(checker, EXPR_CONTAINS, position, plain_type(checker, TYPE_BOOLEAN), set,
                       element);
}

static Expr *check_set_member(Checker *checker, NameUse use, Expr *set) {
    static const char *const operators[][2] = {
        {"union", "++"}, {"intersect", "&"}, {"diff", "--"}, {"subsetOf", "--"}};
    Position position = use.node->position;
    Type *boolean = plain_type(checker, TYPE_BOOLEAN);
    if (is_called(use, "contains")) {
        require_arguments(checker, use, 1);
        Type *hint = element_type(checker, set);
        return make_membership(checker, position, set,
                               check_expression(checker, use.arguments.items[0], hint));
    }
    if (is_called(use, "isEmpty") || is_called(use, "nonEmpty")) {
        require_arguments(checker, use, 0);
        Expr *empty = expr_create(checker, EXPR_IS_EMPTY, position, boolean, set, NULL);
        return is_called(use, "isEmpty")
                   ? empty
                   : expr_create(checker, EXPR_NOT, position, boolean, empty, NULL);
    }
    for (size_t i = 0; i < COUNT_OF(operators); i++) {
        if (!is_called(use, operators[i][0]))
            continue;
        require_arguments(checker, use, 1);
        Expr *result = apply_operator(checker, position, operators[i][1], set,
                                      check_expression(checker, use.arguments.items[0], set->type));
        return is_called(use, "subsetOf")
                   ? expr_create(checker, EXPR_IS_EMPTY, position, boolean, result, NULL)
                   : result;
    }
    return check_traversal(checker, use, set);
}

static Expr *check_part(Checker *checker, NameUse use, Expr *tuple) {
    const char *name = use.node->name;
    char *end = NULL;
    unsigned long number = name[0] == '_' ? strtoul(name + 1, &end, 10) : 0;
    if (number == 0 || *end || number > upper_bound(tuple->type)->arguments.count)
        return NULL;
    Expr *part = make_part(checker, tuple, (uint32_t)number - 1);
    part->position = use.node->position;
    if (use.applied && !is_applicable(part->type))
        CHECK_FAIL(checker, use.node->position, "a part of a tuple cannot be called");
    return apply_value(checker, use, part);
}

/* A class's own `toString` is used even where the static type does not know of it. */
static Expr *check_to_string(Checker *checker, NameUse use, Expr *receiver) {
    Position position = use.node->position;
    const Type *type = upper_bound(receiver->type);
    ExprList statements = {0};
    receiver = make_named(checker, &statements, receiver);
    Expr *text = check_primitive(checker, use, receiver);
    ClassList classes = checker->tree->classes;
    for (size_t i = 0, depth = 0; i < classes.count && depth < MAX_NESTING; i++) {
        Class *class = classes.items[i];
        Method *method = find_name(&class->scope->methods, "toString");
        if (!method || method->scope->overridden || method->parameters.count > 1 ||
            !(type->kind == TYPE_ANY || (type->class && class_extends(class, type->class))))
            continue;
        Expr *null = make_constant(checker, position, TYPE_NULL, checker->tree->null_value);
        Expr *test = make_and(
            checker, make_comparison(checker, position, "!=", receiver, null),
            make_type_test(checker, EXPR_TYPE_TEST, position, receiver, class->scope->type));
        Expr *call =
            check_call(checker, use, method, make_retyped(checker, receiver, class->scope->type));
        text = make_if(checker, position, test, call, text);
        depth++;
    }
    return make_block(checker, statements, text);
}

/* `c.copy(x = 1)` is `new C(x = 1, y = c.y)`. */
static Expr *check_copy(Checker *checker, NameUse use, Expr *instance) {
    Position position = use.node->position;
    Class *class = upper_bound(instance->type)->class;
    MemberList members = class->scope->members;
    ParseNodeList given = use.arguments;
    size_t outer = block_open(checker);
    ExprList statements = {0};
    instance = make_named(checker, &statements, instance);
    use.arguments = (ParseNodeList){0};
    for (size_t i = 0; i < given.count; i++)
        VECTOR_PUSH(checker->heap, use.arguments, given.items[i]);
    for (size_t i = 0; i < members.count; i++) {
        const char *name = members.items[i]->parsed->name;
        bool kept = true;
        for (size_t j = 0; j < given.count; j++)
            kept &= given.items[j]->kind == NODE_NAMED_ARGUMENT
                        ? strcmp(given.items[j]->name, name) != 0
                        : j != i;
        if (!kept)
            continue;
        Expr *field = select_field(checker, instance, members.items[i], position);
        Local *old = make_temporary(checker, field->type);
        VECTOR_PUSH(checker->heap, statements, make_declaration(checker, old, field));
        ParseNode *value =
            bind_hidden(checker, heap_format(checker->heap, "(%s)", name), old, position);
        ParseNode *argument = node_of(checker, NODE_NAMED_ARGUMENT, position, value, NULL);
        argument->name = name;
        VECTOR_PUSH(checker->heap, use.arguments, argument);
    }
    Expr *copy = check_construction(checker, use, class);
    block_close(checker, outer);
    return make_block(checker, statements, copy);
}

Expr *check_library_member(Checker *checker, NameUse use, Expr *receiver) {
    const ParseNode *node = use.node;
    bool cast = is_called(use, "asInstanceOf");
    if (cast || is_called(use, "isInstanceOf")) {
        if (node->type_arguments.count != 1)
            CHECK_FAIL(checker, node->position, "%s needs one type, as in `x.%s[C]`", node->name,
                       node->name);
        Expr *result =
            make_type_test(checker, cast ? EXPR_CAST : EXPR_TYPE_TEST, node->position, receiver,
                           resolve_type(checker, node->type_arguments.items[0]));
        if (is_applicable(result->type))
            return apply_value(checker, use, result);
        require_arguments(checker, use, 0);
        return result;
    }
    TypeKind kind = upper_bound(receiver->type)->kind;
    if (is_called(use, "toString"))
        return check_to_string(checker, use, receiver);
    if (is_called(use, "copy") && kind == TYPE_CLASS && upper_bound(receiver->type)->class->is_case)
        return check_copy(checker, use, receiver);
    Expr *result = NULL;
    if (kind == TYPE_SET)
        result = check_set_member(checker, use, receiver);
    else if (kind == TYPE_TUPLE)
        result = check_part(checker, use, receiver);
    else
        result = check_native_member(checker, use, receiver);
    return result ? result : check_primitive(checker, use, receiver);
}

static Expr *check_set_literal(Checker *checker, NameUse use) {
    ParseNodeList written = use.node->type_arguments;
    if (written.count > 1)
        CHECK_FAIL(checker, use.node->position, "Set takes 1 type argument, not %zu",
                   written.count);
    Type *stated = written.count ? resolve_type(checker, written.items[0]) : NULL;
    Type *hint = use.hint && use.hint->kind == TYPE_SET ? use.hint->arguments.items[0] : NULL;
    Type *element = stated ? stated : plain_type(checker, TYPE_NOTHING);
    Expr *set = expr_create(checker, EXPR_SET, use.node->position, NULL, NULL, NULL);
    for (size_t i = 0; i < use.arguments.count; i++) {
        const ParseNode *node = use.arguments.items[i];
        Expr *item =
            stated ? check_as(checker, node, stated) : check_expression(checker, node, hint);
        element = stated ? stated : common_type(checker, element, item->type);
        expr_add(checker, set, item);
    }
    set->type = set_type(checker, element);
    return set;
}

Expr *check_library_function(Checker *checker, NameUse use, const char *owner) {
    if ((!owner[0] && is_called(use, "Set") && use.applied) ||
        (strcmp(owner, "Set") == 0 && is_called(use, "empty") && use.arguments.count == 0))
        return check_set_literal(checker, use);
    if (strcmp(owner, "mono") == 0) {
        const char *name = heap_format(checker->heap, "mono.%s", use.node->name);
        Class *class = find_class(checker, name, use.node->position);
        return class ? check_construction(checker, use, class) : NULL;
    }
    if ((strcmp(owner, "Math") != 0 && strcmp(owner, "math") != 0) || use.arguments.count == 0)
        return NULL;
    Expr *first = check_expression(checker, use.arguments.items[0], NULL);
    use.arguments.items++;
    use.arguments.count--;
    Expr *result = check_primitive(checker, use, first);
    if (!result)
        CHECK_FAIL(checker, use.node->position, "Math has no function %s for %s", use.node->name,
                   type_text(checker->heap, first->type));
    return result;
}

/* Only its use tells how many columns a fact file without a declaration has. */
static size_t guess_arity(Checker *checker, NameUse use) {
    if (use.arguments.count > 0)
        return use.arguments.count;
    if (!use.hint || use.hint->kind != TYPE_SET)
        CHECK_FAIL(checker, use.node->position,
                   "the columns of %s are not known here\ndeclare them, as in "
                   "`relation %s(from: Int, to: Int)`",
                   use.node->name, use.node->name);
    const Type *row = use.hint->arguments.items[0];
    return row->kind == TYPE_TUPLE ? row->arguments.count : 1;
}

Type *column_type(Checker *checker, const ColumnDeclaration *column) {
    if (!column || !column->type)
        return plain_type(checker, TYPE_UNKNOWN);
    CheckFrame frame;
    frame_enter(checker, &frame, NULL, NULL, NULL);
    Type *type =
        resolve_type(checker, parse_column_type(checker->syntax, column->type, column->position));
    frame_leave(checker);
    return type;
}

const RelationType *describe_relation(Checker *checker, const char *name,
                                      const Definition *definition, size_t arity) {
    const Declaration *declaration = definition ? definition->declaration : NULL;
    bool *inputs = NEW_ARRAY(checker->heap, bool, arity);
    RelationType *relation = NEW(checker->heap, RelationType);
    *relation = (RelationType){name, {0}, inputs, definition && definition->lattice.name};
    for (size_t i = 0; i < arity; i++) {
        const ColumnDeclaration *column = declaration ? &declaration->columns.items[i] : NULL;
        inputs[i] = column && column->input;
        VECTOR_PUSH(checker->heap, relation->columns, column_type(checker, column));
    }
    return relation;
}

static const RelationType *find_relation(Checker *checker, NameUse use) {
    const char *name = use.node->name;
    const Definition *definition = syntax_find(checker->syntax, name);
    if (!definition && !options_have_fact_file(&checker->options, name))
        return NULL;
    return describe_relation(checker, name, definition,
                             definition ? definition->arity : guess_arity(checker, use));
}

/* With its inputs a predicate is the set of its other columns; with all columns, a Boolean. */
Expr *check_relation(Checker *checker, NameUse use) {
    const RelationType *relation = find_relation(checker, use);
    if (!relation)
        return NULL;
    Position position = use.node->position;
    size_t arity = relation->columns.count;
    size_t input_count = 0;
    for (size_t i = 0; i < arity; i++)
        input_count += relation->inputs[i];
    bool tests = use.arguments.count == arity;
    if (!tests && use.arguments.count != input_count)
        CHECK_FAIL(checker, position,
                   "predicate %s takes %zu argument%s to be a test, or %zu to be a set; not %zu",
                   relation->name, arity, arity == 1 ? "" : "s", input_count, use.arguments.count);
    Expr *set = expr_create(checker, EXPR_RELATION, position, NULL, NULL, NULL);
    set->relation = relation;
    TypeList row = {0};
    ExprList parts = {0};
    for (size_t i = 0, next = 0; i < arity; i++) {
        Type *type = relation->columns.items[i];
        if (relation->inputs[i])
            expr_add(checker, set, check_as(checker, use.arguments.items[next++], type));
        else
            VECTOR_PUSH(checker->heap, row, type);
        if (tests && !relation->inputs[i])
            VECTOR_PUSH(checker->heap, parts, check_as(checker, use.arguments.items[next++], type));
    }
    set->type = set_type(checker, row.count == 1 ? row.items[0]
                                                 : type_create(checker, TYPE_TUPLE, NULL, row));
    return tests ? make_membership(checker, position, set, make_tuple(checker, position, parts))
                 : set;
}
