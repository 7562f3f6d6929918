/* Making monos, adding to them and reading them.
 *
 * `map.get(k)` may be read, looked into further or added to, so until its use is known it is an
 * open path: a MONO_READ without a class, whose type is that of the mono it leads to.
 */
#include <string.h>

#include "oodl/check/mono_types.h"

static Type *innermost(Type *type) {
    while (mono_kind(type) == MONO_MAP)
        type = upper_bound(type)->arguments.items[1];
    return type;
}

static void require_written(Checker *checker, const Expr *construction) {
    const Type *type = construction->type;
    for (size_t i = 0; i < type->arguments.count; i++)
        if (type->arguments.items[i]->kind == TYPE_NOTHING)
            CHECK_FAIL(
                checker, construction->position,
                "the type arguments of %s must be written here, as in `new %s`", type->class->name,
                type->arguments.count == 1 ? "mono.Set[Int]()" : "mono.Map[String, mono.Count]()");
}

Expr *finish_mono_construction(Checker *checker, Expr *construction) {
    MonoKind kind = construction->class->mono;
    if (kind == MONO_SET || kind == MONO_MAP)
        require_written(checker, construction);
    if (kind != MONO_MAP)
        return construction;
    Position position = construction->position;
    Type *inner = innermost(construction->type);
    if (mono_kind(inner) == MONO_NONE || inner->kind != TYPE_CLASS)
        CHECK_FAIL(checker, position,
                   "the values of a mono.Map are of a mono class, such as mono.Sum; %s is none",
                   type_text(checker->heap, inner));
    ParseNode name = {NODE_NAME, position, .name = inner->class->name};
    expr_add(
        checker, construction,
        mono_kind(inner) == MONO_USER
            ? check_construction(checker, (NameUse){.node = &name, .hint = inner}, inner->class)
            : make_unit(checker, position));
    return construction;
}

static bool is_open_path(const Expr *expr) {
    return expr->kind == EXPR_MONO_READ && !expr->class;
}

/* A new path, so that the caller may change it. */
static Expr *open_path(Checker *checker, Expr *mono, Position position) {
    Expr *path =
        expr_create(checker, EXPR_MONO_READ, position, upper_bound(mono->type), NULL, NULL);
    if (!is_open_path(mono))
        expr_add(checker, path, mono);
    for (size_t i = 0; is_open_path(mono) && i < mono->operands.count; i++)
        expr_add(checker, path, mono->operands.items[i]);
    return path;
}

static Expr *extend_path(Checker *checker, Expr *map, Expr *key) {
    Expr *path = open_path(checker, map, map->position);
    expr_add(checker, path, require_type(checker, key, path->type->arguments.items[0]));
    path->type = upper_bound(path->type->arguments.items[1]);
    if (mono_kind(path->type) == MONO_NONE)
        CHECK_FAIL(checker, map->position, "the values of a mono.Map must be monos, not %s",
                   type_text(checker->heap, path->type));
    return path;
}

/* Makes the path safe to evaluate again. */
static void name_operands(Checker *checker, Expr *path, ExprList *statements) {
    for (size_t i = 0; i < path->operands.count; i++)
        path->operands.items[i] = make_named(checker, statements, path->operands.items[i]);
}

static Expr *finish_access(Checker *checker, Expr *path, ExprKind kind, Type *type) {
    Expr *access = open_path(checker, path, path->position);
    Type *leaf = innermost(path->type);
    if (mono_kind(leaf) == MONO_NONE || upper_bound(leaf)->class == checker->mono_type)
        CHECK_FAIL(checker, path->position, "this needs the type of a particular mono, not %s",
                   type_text(checker->heap, leaf));
    access->kind = kind;
    access->class = mono_root(checker, upper_bound(leaf)->class);
    access->type = type;
    return access;
}

static Expr *make_keys(Checker *checker, Expr *path) {
    checker->tree->reads_keys = true;
    return finish_access(checker, path, EXPR_MONO_KEYS,
                         set_type(checker, path->type->arguments.items[0]));
}

/* A map's result is the set of its (key, result) pairs. */
static Expr *make_entries(Checker *checker, Expr *path) {
    Position position = path->position;
    Local *key = make_temporary(checker, path->type->arguments.items[0]);
    ExprList parts = {0};
    VECTOR_PUSH(checker->heap, parts, make_variable(checker, position, key));
    Expr *value = make_mono_result(checker, extend_path(checker, path, parts.items[0]), position);
    VECTOR_PUSH(checker->heap, parts, value);
    Expr *entry = make_tuple(checker, position, parts);
    return make_for(
        checker, position, key, make_keys(checker, path),
        expr_create(checker, EXPR_SET, position, set_type(checker, entry->type), entry, NULL));
}

static Expr *make_user_result(Checker *checker, Expr *path) {
    Expr *mono = path->operands.items[0];
    ExprList operands = {0};
    VECTOR_PUSH(checker->heap, operands,
                path->operands.count > 1 ? make_prototype(checker, mono, path->type) : mono);
    VECTOR_PUSH(checker->heap, operands,
                finish_access(checker, path, EXPR_MONO_READ, plain_type(checker, TYPE_ANY)));
    return make_call(checker, path->position, find_method(path->type->class, "result"),
                     mono_argument(checker, path->type, ROLE_OUTPUT), operands);
}

Expr *make_mono_result(Checker *checker, Expr *mono, Position position) {
    Expr *path = open_path(checker, mono, position);
    MonoKind kind = mono_kind(path->type);
    if (kind == MONO_SET)
        return finish_access(checker, path, EXPR_MONO_READ,
                             set_type(checker, path->type->arguments.items[0]));
    if (kind == MONO_COUNT || kind == MONO_SUM)
        return finish_access(checker, path, EXPR_MONO_READ, plain_type(checker, TYPE_INT));
    ExprList statements = {0};
    name_operands(checker, path, &statements);
    Expr *result = kind == MONO_MAP ? make_entries(checker, path) : make_user_result(checker, path);
    return make_block(checker, statements, result);
}

Expr *close_path(Checker *checker, Expr *expr) {
    return is_open_path(expr) ? make_mono_result(checker, expr, expr->position) : expr;
}

Expr *check_mono_keys(Checker *checker, NameUse use, Expr *map) {
    Expr *path = open_path(checker, map, use.node->position);
    if (use.arguments.count == 0)
        require_arguments(checker, use, 1);
    for (size_t i = 0; i < use.arguments.count; i++) {
        const ParseNode *key = use.arguments.items[i];
        if (mono_kind(path->type) != MONO_MAP)
            CHECK_FAIL(checker, key->position, "this is one key more than %s has",
                       type_text(checker->heap, map->type));
        path = extend_path(checker, path,
                           check_expression(checker, key, path->type->arguments.items[0]));
    }
    return path;
}

Expr *check_mono_member(Checker *checker, NameUse use, Expr *mono) {
    const char *name = use.node->name;
    Position position = use.node->position;
    MonoKind kind = mono_kind(mono->type);
    if (kind == MONO_MAP && strcmp(name, "get") == 0)
        return check_mono_keys(checker, use, mono);
    if (kind == MONO_NONE || use.arguments.count > 0)
        return NULL;
    if (kind == MONO_MAP && strcmp(name, "keys") == 0)
        return make_keys(checker, open_path(checker, mono, position));
    if (strcmp(name, "result") != 0)
        return NULL;
    if (kind == MONO_MAP)
        return open_path(checker, mono, position);
    /* The authors' `get` already gives the result, which may have a `result` of its own. */
    if (kind == MONO_USER && is_open_path(mono)) {
        const Class *output = mono_argument(checker, mono->type, ROLE_OUTPUT)->class;
        if (find_method(output, name) || find_member(output, name))
            return NULL;
    }
    return make_mono_result(checker, mono, position);
}

static Type *input_type(Checker *checker, Type *mono) {
    mono = upper_bound(mono);
    switch (mono_kind(mono)) {
    case MONO_MAP:
        return pair_type(checker, mono->arguments.items[0],
                         input_type(checker, mono->arguments.items[1]));
    case MONO_SET:
        return mono->arguments.items[0];
    case MONO_SUM:
        return plain_type(checker, TYPE_INT);
    case MONO_USER:
        return mono_argument(checker, mono, ROLE_INPUT);
    default:
        return plain_type(checker, TYPE_ANY);
    }
}

static Expr *make_addition(Checker *checker, Expr *path, Expr *input);

static Expr *add_each(Checker *checker, Expr *path, Expr *set) {
    Position position = set->position;
    ExprList statements = {0};
    name_operands(checker, path, &statements);
    Local *element = make_temporary(checker, element_type(checker, set));
    ExprList body = {0};
    VECTOR_PUSH(checker->heap, body,
                make_addition(checker, path, make_variable(checker, position, element)));
    Expr *loop = make_for(checker, position, element, set,
                          make_block(checker, body, make_empty_set(checker, position)));
    return make_block(checker, statements, make_discarded(checker, loop));
}

/* `(k, l, x)` is short for `(k, (l, x))`. */
static Expr *add_entry(Checker *checker, Expr *path, Expr *entry) {
    Type *type = upper_bound(entry->type);
    if (type->kind != TYPE_TUPLE || type->arguments.count < 2)
        CHECK_FAIL(checker, entry->position, "expected %s, found %s",
                   type_text(checker->heap, input_type(checker, path->type)),
                   type_text(checker->heap, entry->type));
    ExprList statements = {0};
    if (entry->kind != EXPR_TUPLE) {
        name_operands(checker, path, &statements);
        entry = make_named(checker, &statements, entry);
    }
    ExprList rest = {0};
    for (uint32_t i = 0; i < type->arguments.count; i++) {
        Expr *part =
            entry->kind == EXPR_TUPLE ? entry->operands.items[i] : make_part(checker, entry, i);
        if (i == 0)
            path = extend_path(checker, path, part);
        else
            VECTOR_PUSH(checker->heap, rest, part);
    }
    return make_block(checker, statements,
                      make_addition(checker, path, make_tuple(checker, entry->position, rest)));
}

static Expr *make_addition(Checker *checker, Expr *path, Expr *input) {
    Type *wanted = input_type(checker, path->type);
    if (upper_bound(input->type)->kind == TYPE_SET && !is_subtype(checker, input->type, wanted))
        return add_each(checker, path, input);
    if (mono_kind(path->type) == MONO_MAP)
        return add_entry(checker, path, input);
    require_type(checker, input, wanted);
    if (mono_kind(path->type) == MONO_COUNT)
        input = expr_create(checker, EXPR_BLOCK, input->position, plain_type(checker, TYPE_INT),
                            make_discarded(checker, input),
                            make_constant(checker, input->position, TYPE_INT, small_value(1)));
    Expr *addition = finish_access(checker, path, EXPR_MONO_ADD, plain_type(checker, TYPE_TUPLE));
    expr_add(checker, addition, input);
    return addition;
}

Expr *check_mono_addition(Checker *checker, Position position, Expr *mono, const ParseNode *input) {
    Expr *path = open_path(checker, mono, position);
    return make_addition(checker, path,
                         check_expression(checker, input, input_type(checker, path->type)));
}
