/* Declaring mono types, and the joins that lattices make of them. */
#include <string.h>

#include "oodl/check/mono_types.h"
#include "oodl/check/prelude/prelude.h"
#include "oodl/check/rules/rules.h"

static Class *declare_built_in(Checker *checker, const char *name, MonoKind kind,
                               const char *parameters) {
    Class *class = class_create(checker, name, NO_POSITION, checker->object);
    class->mono = kind;
    put_name(checker, &checker->classes, name, class);
    for (; *parameters; parameters++)
        VECTOR_PUSH(checker->heap, class->type_parameters,
                    type_parameter_create(checker, heap_string(checker->heap, parameters, 1)));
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
    Local *prototype =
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

Type *mono_argument(Checker *checker, Type *mono, size_t role) {
    return as_ancestor(checker, mono, checker->mono_type)->arguments.items[role];
}

Expr *make_prototype(Checker *checker, Expr *map, Type *type) {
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
        size_t index = roles[i] == 'I' ? ROLE_INPUT : ROLE_STATE + (roles[i] == 'O');
        Type *type = role ? mono_argument(checker, class->scope->type, index)
                          : plain_type(checker, TYPE_TUPLE);
        const char *text = type_text(checker->heap, type);
        if (i < count) {
            text_format(&wanted, "%s%s: %s", i ? ", " : "", index == ROLE_INPUT ? "input" : "state",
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
        *parsed = (ParsedMethod){"init", class->position, .body = NEW(checker->heap, ParseNode)};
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

static Expr *first_state(Checker *checker, DeclaredField *member, Type *type) {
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
        DeclaredField *member = members.items[i];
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
        Local *local = variable_create(checker, method, member->parsed->name, types.items[i]);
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
    const ParseNode *body = method->scope->parsed->body;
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

Class *mono_root(const Checker *checker, Class *class) {
    while (class->mono == MONO_USER && class != checker->mono_type &&
           class->parent != checker->mono_type)
        class = class->parent;
    return class;
}

static Type *lattice_type(Checker *checker, Class *class, Position use) {
    const ClassScope *root = mono_root(checker, class)->scope;
    Type *input = mono_argument(checker, class->scope->type, ROLE_INPUT);
    Type *state = mono_argument(checker, class->scope->type, ROLE_STATE);
    if (root->paper_mono)
        state = root->state.count == 1 ? member_type(checker, root->state.items[0], class->position)
                                       : plain_type(checker, TYPE_NOTHING);
    if (!is_subtype(checker, input, state) || !is_subtype(checker, state, input))
        CHECK_FAIL(checker, use,
                   "%s cannot be a lattice: its input and its state are of different types",
                   class->name);
    return state;
}

/* The function `Name(a, b)` that rules call to join two values. */
static void declare_join(Checker *checker, Class *class, LatticeName lattice) {
    Position position = class->position;
    Type *state = lattice_type(checker, class, lattice.position);
    Method *join = method_create(checker, METHOD_FUNCTION, NULL, lattice.name, position);
    join->result = state->kind == TYPE_BOOLEAN ? state : plain_type(checker, TYPE_ANY);
    CheckFrame frame;
    frame_enter(checker, &frame, class->scope->module, NULL, join);
    ParseNode name = {NODE_NAME, lattice.position, .name = class->name};
    ExprList operands = {0};
    VECTOR_PUSH(checker->heap, operands,
                check_construction(checker, (NameUse){.node = &name}, class));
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
    const char *qualified = heap_format(checker->heap, "mono.%s", lattice.name);
    if (!class || class->mono != MONO_USER)
        class = find_name(&checker->classes, qualified);
    if (!class && lattice_kind_named(lattice.name) == OODDL_LATTICE_USER)
        class = prelude_class(checker, qualified);
    if (class && class->mono == MONO_USER && class->scope->parsed)
        declare_join(checker, class, lattice);
}

void declare_lattice_joins(Checker *checker) {
    const Syntax *syntax = checker->syntax;
    for (size_t i = 0; i < checker->tree->classes.count; i++) {
        Class *class = checker->tree->classes.items[i];
        if (class->said_lattice)
            lattice_type(checker, class, class->position);
    }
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
