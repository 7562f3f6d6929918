/* Mono types: declaring them, adding to them and reading them.
 *
 * `map.get(k)` may be read, looked into further or added to, so until its use is known it is an
 * open path: a MONO_READ without a class, whose type is that of the mono it leads to.
 */
#include <string.h>

#include "oodl/check/checker.h"
#include "oodl/rules/rules.h"

enum {
    INPUT,
    STATE,
    OUTPUT
};

static Class *declare_built_in(Checker *checker, const char *name, MonoKind kind,
                               const char *parameters) {
    Class *class = class_create(checker, name, NO_POSITION, checker->object);
    class->mono = kind;
    for (; *parameters; parameters++) {
        Type *parameter = type_create(checker, TYPE_PARAMETER, NULL, (TypeList){0});
        parameter->name = heap_string(checker->heap, parameters, 1);
        parameter->bound = plain_type(checker, TYPE_ANY);
        VECTOR_PUSH(checker->heap, class->type_parameters, parameter);
    }
    class->scope->type = type_create(checker, TYPE_CLASS, class, class->type_parameters);
    add_parameter(checker, class->constructor, "this", class->scope->type, NULL);
    class->constructor->body = make_unit(checker, NO_POSITION);
    return class;
}

void declare_built_in_monos(Checker *checker) {
    checker->object = declare_built_in(checker, "Object", MONO_NONE, "");
    put_name(checker, &checker->classes, "AnyRef", checker->object);
    checker->mono_type = declare_built_in(checker, "mono.Type", MONO_USER, "ISO");
    checker->mono_type->abstract = true;
    declare_built_in(checker, "mono.Set", MONO_SET, "T");
    declare_built_in(checker, "mono.Count", MONO_COUNT, "");
    declare_built_in(checker, "mono.Sum", MONO_SUM, "");

    Class *map = declare_built_in(checker, "mono.Map", MONO_MAP, "KM");
    Variable *prototype =
        variable_create(checker, map->constructor, "prototype", plain_type(checker, TYPE_ANY));
    map->constructor->body =
        expr_create(checker, EXPR_INITIALIZE, NO_POSITION, plain_type(checker, TYPE_TUPLE),
                    make_variable(checker, NO_POSITION, prototype), NULL);
    map->constructor->body->field = field_create(checker, map, "prototype", NO_POSITION);
    checker->mono_map = map;
}

MonoKind mono_kind(Type *type) {
    type = upper_bound(type);
    return type->kind == TYPE_CLASS ? type->class->mono : MONO_NONE;
}

static Type *mono_argument(Checker *checker, Type *mono, size_t role) {
    return as_ancestor(checker, mono, checker->mono_type)->arguments.items[role];
}

static Expr *make_prototype(Checker *checker, Expr *map, Type *type) {
    Expr *prototype = expr_create(checker, EXPR_FIELD, map->position, type, map, NULL);
    prototype->field = checker->mono_map->fields.items[0];
    return prototype;
}

/* A function that calls `name` on a mono or on a map's prototype. */
static Method *declare_forwarder(Checker *checker, Class *class, const char *name) {
    Position position = class->position;
    Type *any = plain_type(checker, TYPE_ANY);
    Method *target = find_method(class, name);
    Method *function = method_create(checker, METHOD_HIDDEN, class, name, target->position);
    function->result = any;
    add_parameter(checker, function, NULL, any, NULL);
    Expr *mono = make_variable(checker, position, function->parameters.items[0]);
    Expr *is_map =
        make_type_test(checker, EXPR_TYPE_TEST, position, mono, checker->mono_map->scope->type);
    ExprList operands = {0};
    VECTOR_PUSH(checker->heap, operands,
                make_if(checker, position, is_map,
                        make_prototype(checker, mono, class->scope->type),
                        make_retyped(checker, mono, class->scope->type)));
    for (size_t i = 1; i < target->parameters.count; i++) {
        add_parameter(checker, function, NULL, any, NULL);
        VECTOR_PUSH(checker->heap, operands,
                    make_variable(checker, position, function->parameters.items[i]));
    }
    function->body = make_call(checker, position, target, any, operands);
    return function;
}

/* `roles` lists the types of the parameters and then of the result: I, S or O, or U for Unit. */
static void require_signature(Checker *checker, Class *class, const char *name, const char *roles) {
    Method *method = find_method(class, name);
    size_t count = strlen(roles) - 1;
    size_t first = 1 + class->scope->paper_mono;
    bool fits = method && method->parameters.count == first + count;
    Text wanted = text_create(checker->heap);
    text_format(&wanted, "def %s%s", name, count ? "(" : "");
    for (size_t i = 0; i <= count; i++) {
        const char *role = strchr("ISO", roles[i]);
        size_t index = roles[i] == 'I' ? INPUT : STATE + (roles[i] == 'O');
        Type *type = role ? mono_argument(checker, class->scope->type, index)
                          : plain_type(checker, TYPE_TUPLE);
        const char *text = type_text(checker->heap, type);
        if (i < count) {
            text_format(&wanted, "%s%s: %s", i ? ", " : "", index == INPUT ? "input" : "state",
                        text);
            fits = fits && is_subtype(checker, type, method->parameters.items[first + i]->type);
            continue;
        }
        text_format(&wanted, "%s: %s", count ? ")" : "", text);
        if (fits && !method->result)
            method->result = type;
        fits = fits && is_subtype(checker, method->result, type);
    }
    if (!fits)
        CHECK_FAIL(checker, method ? method->position : class->position, "mono %s needs `%s`",
                   class->name, text_string(&wanted));
}

/* In the paper's form, the `var` fields become one state, which is passed as in the authors'. */
void declare_user_mono(Checker *checker, Class *class) {
    if (class->scope->paper_mono) {
        require_signature(checker, class, "+=", "IU");
        require_signature(checker, class, "result", "O");
        find_method(class, "+=")->result = plain_type(checker, TYPE_ANY);
        if (find_method(class, "init"))
            CHECK_FAIL(checker, find_method(class, "init")->position,
                       "a mono with `init` extends mono.Type[In, State, Out]");
        ParsedMethod *parsed = NEW(checker->heap, ParsedMethod);
        *parsed = (ParsedMethod){"init", class->position, .body = NEW(checker->heap, Node)};
        Method *init = declare_method(checker, class->scope->module, class, parsed);
        init->result = plain_type(checker, TYPE_ANY);
        put_name(checker, &class->scope->methods, "init", init);
    } else {
        require_signature(checker, class, "init", "S");
        require_signature(checker, class, "+=", "SIS");
        require_signature(checker, class, "result", "SO");
    }
    class->start = declare_forwarder(checker, class, "init");
    class->step = declare_forwarder(checker, class, "+=");
}

Expr *make_state(Checker *checker, Position position) {
    ExprList parts = {0};
    for (size_t i = 0; i < checker->frame->state.count; i++)
        VECTOR_PUSH(checker->heap, parts,
                    make_variable(checker, position, checker->frame->state.items[i]));
    return make_tuple(checker, position, parts);
}

static Expr *first_state(Checker *checker, Member *member, Type *type) {
    Position position = member->parsed->position;
    if (!member->parameter)
        return check_as(checker, member->parsed->value, type);
    Expr *read = expr_create(checker, EXPR_FIELD, position, type,
                             make_variable(checker, position, checker->frame->self), NULL);
    read->field = member->field;
    return read;
}

/* Declares a local for each `var` field, from the state parameter if the method has one. */
static ExprList unpack_state(Checker *checker, Method *method) {
    MemberList members = method->owner->scope->state;
    TypeList types = {0};
    for (size_t i = 0; i < members.count; i++)
        VECTOR_PUSH(checker->heap, types, member_type(checker, members.items[i], method->position));
    ExprList statements = {0};
    for (uint32_t i = 0; i < types.count; i++) {
        Member *member = members.items[i];
        Expr *value;
        if (method->parameters.count == 1) {
            value = first_state(checker, member, types.items[i]);
        } else {
            value = make_variable(checker, method->position, method->parameters.items[1]);
            if (types.count > 1)
                value = make_part(
                    checker,
                    make_retyped(checker, value, type_create(checker, TYPE_TUPLE, NULL, types)), i);
        }
        Variable *local = variable_create(checker, method, member->parsed->name, types.items[i]);
        local->mutable = strcmp(method->name, "+=") == 0;
        VECTOR_PUSH(checker->heap, checker->frame->state, local);
        VECTOR_PUSH(checker->heap, statements, make_declaration(checker, local, value));
    }
    return statements;
}

bool check_state_method(Checker *checker, Method *method) {
    bool adds = strcmp(method->name, "+=") == 0;
    bool reads = strcmp(method->name, "result") == 0;
    if (method->kind != METHOD_MEMBER || !method->owner->scope->paper_mono ||
        !(adds || reads || strcmp(method->name, "init") == 0))
        return false;
    const Node *body = method->scope->parsed->body;
    ExprList statements = unpack_state(checker, method);
    VariableList state = checker->frame->state;
    Expr *last = reads ? check_as(checker, body, method->result) : NULL;
    if (adds) {
        Expr *step = check_expression(checker, body, NULL);
        /* The paper also writes just the new state: `def +=(c: L): Unit = this.state.join(c)`. */
        if (state.count == 1 && !type_is_unit(step->type) && step->type->kind != TYPE_NOTHING &&
            is_subtype(checker, step->type, state.items[0]->type))
            step = make_assignment(checker, step->position, state.items[0], step);
        VECTOR_PUSH(checker->heap, statements, make_discarded(checker, step));
    }
    method->body =
        make_block(checker, statements, last ? last : make_state(checker, method->position));
    return true;
}

static Class *root_of(const Checker *checker, Class *class) {
    while (class->mono == MONO_USER && class != checker->mono_type &&
           class->parent != checker->mono_type)
        class = class->parent;
    return class;
}

/* The function `Name(a, b)` that rules call to join two values. */
static void declare_join(Checker *checker, Class *class, LatticeName lattice) {
    Position position = class->position;
    const ClassScope *root = root_of(checker, class)->scope;
    Type *input = mono_argument(checker, class->scope->type, INPUT);
    Type *state = mono_argument(checker, class->scope->type, STATE);
    if (root->paper_mono)
        state = root->state.count == 1 ? member_type(checker, root->state.items[0], position)
                                       : plain_type(checker, TYPE_NOTHING);
    if (!is_subtype(checker, input, state) || !is_subtype(checker, state, input))
        CHECK_FAIL(checker, lattice.position,
                   "%s cannot be a lattice: its input and its state are of different types",
                   class->name);
    Method *join = method_create(checker, METHOD_FUNCTION, NULL, lattice.name, position);
    join->result = state->kind == TYPE_BOOLEAN ? state : plain_type(checker, TYPE_ANY);
    Frame frame;
    frame_enter(checker, &frame, class->scope->module, NULL, join);
    Node name = {NODE_NAME, lattice.position, .name = class->name};
    ExprList operands = {0};
    VECTOR_PUSH(checker->heap, operands, check_construction(checker, (Use){.node = &name}, class));
    for (size_t i = 0; i < 2; i++) {
        add_parameter(checker, join, i ? "added" : "old", state, NULL);
        VECTOR_PUSH(checker->heap, operands,
                    make_variable(checker, position, join->parameters.items[i]));
    }
    join->body = make_call(checker, position, find_method(class, "+="), state, operands);
    frame_leave(checker);
    put_name(checker, &checker->functions, lattice.name, join);
}

static void declare_named_join(Checker *checker, LatticeName lattice) {
    if (!lattice.name || find_name(&checker->functions, lattice.name) ||
        syntax_find(checker->syntax, lattice.name))
        return;
    Class *class = find_name(&checker->classes, lattice.name);
    if (!class || class->mono != MONO_USER)
        class = find_name(&checker->classes, heap_format(checker->heap, "mono.%s", lattice.name));
    if (class && class->mono == MONO_USER && class->scope->parsed)
        declare_join(checker, class, lattice);
}

void declare_lattice_joins(Checker *checker) {
    const Syntax *syntax = checker->syntax;
    for (size_t i = 0; i < syntax->definitions.count; i++)
        declare_named_join(checker, syntax->definitions.items[i]->lattice);
    for (size_t i = 0; i < checker->tree->rule_parts.count; i++) {
        RuleBlock block = checker->tree->rule_parts.items[i]->block;
        for (size_t j = 0; j < block.clauses.count; j++)
            declare_named_join(checker, block.clauses.items[j]->lattice);
        for (size_t j = 0; j < block.declarations.count; j++)
            declare_named_join(checker, block.declarations.items[j]->lattice);
    }
}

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
    Node name = {NODE_NAME, position, .name = inner->class->name};
    expr_add(checker, construction,
             mono_kind(inner) == MONO_USER
                 ? check_construction(checker, (Use){.node = &name, .hint = inner}, inner->class)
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
    access->class = root_of(checker, upper_bound(leaf)->class);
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
    Variable *key = make_temporary(checker, path->type->arguments.items[0]);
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
                     mono_argument(checker, path->type, OUTPUT), operands);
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

Expr *check_mono_keys(Checker *checker, Use use, Expr *map) {
    Expr *path = open_path(checker, map, use.node->position);
    if (use.arguments.count == 0)
        require_arguments(checker, use, 1);
    for (size_t i = 0; i < use.arguments.count; i++) {
        const Node *key = use.arguments.items[i];
        if (mono_kind(path->type) != MONO_MAP)
            CHECK_FAIL(checker, key->position, "this is one key more than %s has",
                       type_text(checker->heap, map->type));
        path = extend_path(checker, path,
                           check_expression(checker, key, path->type->arguments.items[0]));
    }
    return path;
}

Expr *check_mono_member(Checker *checker, Use use, Expr *mono) {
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
        const Class *output = mono_argument(checker, mono->type, OUTPUT)->class;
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
        return mono_argument(checker, mono, INPUT);
    default:
        return plain_type(checker, TYPE_ANY);
    }
}

static Expr *make_addition(Checker *checker, Expr *path, Expr *input);

static Expr *add_each(Checker *checker, Expr *path, Expr *set) {
    Position position = set->position;
    ExprList statements = {0};
    name_operands(checker, path, &statements);
    Variable *element = make_temporary(checker, element_type(checker, set));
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

Expr *check_mono_addition(Checker *checker, Position position, Expr *mono, const Node *input) {
    Expr *path = open_path(checker, mono, position);
    return make_addition(checker, path,
                         check_expression(checker, input, input_type(checker, path->type)));
}
