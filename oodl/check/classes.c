/* Classes: their hierarchy, fields and constructors. */
#include <string.h>

#include "base/value/text.h"
#include "oodl/check/prelude/prelude.h"
#include "oodl/check/rules/rules.h"

Class *class_create(Checker *checker, const char *name, Position position, Class *parent) {
    Class *class = NEW(checker->heap, Class);
    *class = (Class){.name = name, .position = position, .parent = parent};
    class->scope = NEW(checker->heap, ClassScope);
    if (parent) {
        class->parent_type = parent->scope->type;
        VECTOR_PUSH(checker->heap, parent->children, class);
    }
    class->constructor = method_create(checker, METHOD_CONSTRUCTOR, class, name, position);
    class->constructor->label = heap_format(checker->heap, "new %s", name);
    class->constructor->result = plain_type(checker, TYPE_TUPLE);
    VECTOR_PUSH(checker->heap, checker->tree->classes, class);
    return class;
}

Field *field_create(Checker *checker, Class *owner, const char *name, Position position) {
    Field *field = NEW(checker->heap, Field);
    *field = (Field){name, position, owner, .number = checker->tree->field_count++};
    VECTOR_PUSH(checker->heap, owner->fields, field);
    return field;
}

Class *hidden_class_create(Checker *checker, const char *name, Position position, Class *parent) {
    Class *class = class_create(checker, name, position, parent);
    class->scope->type = type_create(checker, TYPE_CLASS, class, (TypeList){0});
    add_parameter(checker, class->constructor, "this", class->scope->type, NULL);
    Expr *unit = make_unit(checker, position);
    class->constructor->body = expr_create(checker, EXPR_BLOCK, position, unit->type, unit, NULL);
    return class;
}

Field *add_hidden_field(Checker *checker, Class *class, const char *name, Type *type) {
    Method *constructor = class->constructor;
    add_parameter(checker, constructor, NULL, type, NULL);
    Local *parameter = constructor->parameters.items[constructor->parameters.count - 1];
    ExprList *steps = &constructor->body->operands;
    Expr *unit = steps->items[--steps->count];
    Expr *store = expr_create(checker, EXPR_INITIALIZE, class->position, unit->type,
                              make_variable(checker, class->position, parameter), NULL);
    store->field = field_create(checker, class, name ? name : "value", class->position);
    VECTOR_PUSH(checker->heap, *steps, store);
    VECTOR_PUSH(checker->heap, *steps, unit);
    return store->field;
}

static Class *create_user_class(Checker *checker, const Module *module, const ParsedClass *parsed) {
    NameMap *names = module->is_prelude ? &checker->prelude.classes : &checker->classes;
    const Class *earlier = find_name(names, parsed->name);
    bool hides =
        earlier && !module->library && earlier->scope->module && earlier->scope->module->library;
    if (earlier && !hides &&
        (earlier->scope->parsed || earlier == checker->object || earlier == checker->mono_type ||
         earlier == checker->mono_map))
        CHECK_FAIL(checker, parsed->position, "there is already a class %s", parsed->name);
    Class *class = class_create(checker, parsed->name, parsed->position, NULL);
    class->is_case = parsed->is_case && !parsed->abstract;
    class->abstract = parsed->abstract;
    class->said_lattice = parsed->is_lattice;
    class->type_parameters = declare_type_parameters(checker, parsed->type_parameters);
    class->scope->type = type_create(checker, TYPE_CLASS, class, class->type_parameters);
    class->scope->parsed = parsed;
    class->scope->module = module;
    put_name(checker, names, parsed->name, class);
    if (parsed->enumeration)
        put_name(checker, names,
                 heap_format(checker->heap, "%s.%s", parsed->enumeration, parsed->name), class);
    if (module->library)
        put_library_name(checker, names, module, parsed->name, parsed->position, class);
    return class;
}

/* The paper's mono.Type[In, Out] leaves the state's type out. */
static Type *resolve_parent(Checker *checker, Class *class, const ParseNode *node) {
    if (node->kind != NODE_NAME || strcmp(node->name, checker->mono_type->name) != 0 ||
        node->type_arguments.count != 2)
        return resolve_type(checker, node);
    TypeList arguments = {0};
    VECTOR_PUSH(checker->heap, arguments, resolve_type(checker, node->type_arguments.items[0]));
    VECTOR_PUSH(checker->heap, arguments, plain_type(checker, TYPE_ANY));
    VECTOR_PUSH(checker->heap, arguments, resolve_type(checker, node->type_arguments.items[1]));
    class->scope->paper_mono = true;
    return type_create(checker, TYPE_CLASS, checker->mono_type, arguments);
}

/* The prelude's code knows all the cases of its data. */
static bool is_sealed(const Class *heir, const Type *parent) {
    const Module *module = parent->class->scope->module;
    return module && module->is_prelude && !heir->scope->module->is_prelude &&
           parent->class->scope->parsed->sealed;
}

static void link_parent(Checker *checker, Class *class) {
    const ParsedClass *parsed = class->scope->parsed;
    CheckFrame frame;
    frame_enter(checker, &frame, class->scope->module, class, NULL);
    resolve_bounds(checker, parsed->type_parameters, class->type_parameters);
    Type *type = parsed->parent ? resolve_parent(checker, class, parsed->parent->type)
                                : checker->object->scope->type;
    frame_leave(checker);
    if (parsed->parent &&
        (type->kind != TYPE_CLASS || type->class->is_function || is_sealed(class, type) ||
         (type->class->mono != MONO_NONE && type->class->mono != MONO_USER)))
        CHECK_FAIL(checker, parsed->parent->position, "a class cannot extend %s",
                   type_text(checker->heap, type));
    class->parent_type = type;
    class->parent = type->class;
    VECTOR_PUSH(checker->heap, class->parent->children, class);
}

static void check_ancestry(Checker *checker, const Class *class) {
    Position position =
        class->scope->parsed->parent ? class->scope->parsed->parent->position : class->position;
    size_t depth = 0;
    const Class *ancestor = class->parent;
    for (; ancestor && ancestor != class && depth < MAX_NESTING; ancestor = ancestor->parent)
        depth++;
    class->scope->depth = ancestor ? MAX_NESTING : (uint32_t)depth;
    if (ancestor != class)
        return;
    Text cycle = text_create(checker->heap);
    do {
        text_format(&cycle, "%s extends ", ancestor->name);
        ancestor = ancestor->parent;
    } while (ancestor != class);
    CHECK_FAIL(checker, position, "inheritance cycle: %s%s", text_string(&cycle), class->name);
}

static DeclaredField *add_member(Checker *checker, Class *class, const ParsedVariable *parsed,
                                 Type *type) {
    if (find_name(&class->scope->fields, parsed->name))
        CHECK_FAIL(checker, parsed->position, "%s already has a field %s", class->name,
                   parsed->name);
    DeclaredField *member = NEW(checker->heap, DeclaredField);
    *member = (DeclaredField){.class = class, .parsed = parsed, .type = type};
    put_name(checker, &class->scope->fields, parsed->name, member);
    VECTOR_PUSH(checker->heap, class->scope->members, member);
    return member;
}

/* A paper mono's `var` is a part of its state; as a parameter it is also a constant field. */
static void give_field(Checker *checker, Class *class, DeclaredField *member) {
    const ParsedVariable *parsed = member->parsed;
    bool state = parsed->mutable && class->scope->paper_mono;
    if (class->scope->parsed->is_object)
        CHECK_FAIL(checker, parsed->position,
                   "an object cannot have a `var`\nmake %s a top-level one", parsed->name);
    if (class->is_case && (parsed->mutable || !member->parameter))
        CHECK_FAIL(checker, parsed->position, "%s",
                   member->parameter ? "a case class cannot have a `var` field"
                                     : "a case class has only the fields in its parameter list");
    if (state) {
        VECTOR_PUSH(checker->heap, class->scope->state, member);
        member->state_index = (uint32_t) class->scope->state.count;
    }
    if (state && !member->parameter)
        return;
    member->field = field_create(checker, class, parsed->name, parsed->position);
    member->field->mutable = parsed->mutable && !state;
}

static void declare_field(Checker *checker, Class *class, const ParsedVariable *parsed,
                          Local *parameter) {
    Type *type = parameter ? parameter->type : NULL;
    if (!type && parsed->type)
        type = resolve_type(checker, parsed->type);
    DeclaredField *inherited = find_member(class->parent, parsed->name);
    DeclaredField *member = add_member(checker, class, parsed, type);
    member->parameter = parameter;
    if (!inherited) {
        give_field(checker, class, member);
        return;
    }
    if (!parameter || !inherited->parameter)
        CHECK_FAIL(checker, parsed->position,
                   "%s already has a field %s\n"
                   "only a constructor parameter can declare an inherited one again",
                   inherited->class->name, parsed->name);
    Type *wider = substitute(checker, inherited->type,
                             member_substitution(checker, class->scope->type, inherited->class));
    if (!is_subtype(checker, type, wider))
        CHECK_FAIL(checker, parsed->position, "%s is of type %s in %s, so it cannot be %s here",
                   parsed->name, type_text(checker->heap, wider), inherited->class->name,
                   type_text(checker->heap, type));
    member->field = inherited->field;
}

/* Without `extends` arguments, the parent's parameters that a class lacks follow its own. */
static void inherit_parameters(Checker *checker, Class *class) {
    const Method *inherited = class->parent->constructor;
    Substitution substitution = member_substitution(checker, class->scope->type, class->parent);
    for (size_t i = 1; i < inherited->parameters.count; i++) {
        const Local *parameter = inherited->parameters.items[i];
        if (!find_name(&class->scope->fields, parameter->name))
            add_parameter(checker, class->constructor, parameter->name,
                          substitute(checker, parameter->type, substitution),
                          inherited->scope->defaults.items[i]);
    }
}

static void check_parent_kind(Checker *checker, const Class *class) {
    Position position = class->position;
    if (class->parent->scope->paper_mono)
        CHECK_FAIL(checker, position,
                   "%s keeps its state in `var` fields, so it cannot be extended",
                   class->parent->name);
    if (class->said_lattice && class->parent != checker->mono_type)
        CHECK_FAIL(checker, position, "only a class that extends mono.Type can be a `@lattice`");
    if (class->is_case && class->mono != MONO_NONE)
        CHECK_FAIL(checker, position, "a mono has an identity, so it cannot be a case class");
    for (const Class *ancestor = class->parent; ancestor; ancestor = ancestor->parent)
        if (ancestor->fields.count > 0 && (class->is_case || ancestor->is_case))
            CHECK_FAIL(checker, position, "%s cannot extend %s, which %shas fields",
                       class->is_case ? heap_format(checker->heap, "case class %s", class->name)
                                      : class->name,
                       ancestor->name, class->is_case ? "" : "is a case class and ");
}

static void declare_fields(Checker *checker, Class *class) {
    const ParsedClass *parsed = class->scope->parsed;
    Method *constructor = class->constructor;
    CheckFrame frame;
    frame_enter(checker, &frame, class->scope->module, class, constructor);
    add_parameter(checker, constructor, "this", class->scope->type, NULL);
    declare_parameters(checker, constructor, parsed->parameters);
    for (size_t i = 0; i < parsed->parameters.count; i++)
        declare_field(checker, class, &parsed->parameters.items[i],
                      constructor->parameters.items[i + 1]);
    for (size_t i = 0; i < parsed->fields.count; i++)
        declare_field(checker, class, &parsed->fields.items[i], NULL);
    if (!parsed->has_parent_arguments)
        inherit_parameters(checker, class);
    frame_leave(checker);
}

static void add_method(Checker *checker, Class *class, const ParsedMethod *parsed) {
    if (find_name(&class->scope->methods, parsed->name))
        CHECK_FAIL(checker, parsed->position, "%s already has a method %s", class->name,
                   parsed->name);
    if (!parsed->body && !class->abstract)
        CHECK_FAIL(checker, parsed->position, "%s has no body, so class %s must be abstract",
                   parsed->name, class->name);
    Method *method = declare_method(checker, class->scope->module, class, parsed);
    put_name(checker, &class->scope->methods, parsed->name, method);
    VECTOR_PUSH(checker->heap, class->methods, method);
    check_override(checker, method);
}

/* As in Scala, a field stands for an abstract method of its name. */
static void implement_by_field(Checker *checker, Class *class, const Method *abstract) {
    const DeclaredField *member = find_member(class, abstract->name);
    if (!member || abstract->parameters.count > 1)
        CHECK_FAIL(checker, class->position, "%s must define %s, or be abstract", class->name,
                   abstract->label);
    ParseNode *field = name_node(checker, abstract->name, member->parsed->position);
    ParsedMethod *getter = NEW(checker->heap, ParsedMethod);
    *getter = (ParsedMethod){abstract->name, field->position, .body = field};
    add_method(checker, class, getter);
}

static void check_complete(Checker *checker, Class *class) {
    for (const Class *ancestor = class->parent; ancestor; ancestor = ancestor->parent) {
        for (size_t i = 0; ancestor->abstract && i < ancestor->methods.count; i++) {
            const Method *method = find_method(class, ancestor->methods.items[i]->name);
            if (method->scope->parsed && !method->scope->parsed->body)
                implement_by_field(checker, class, method);
        }
    }
}

static void declare_members(Checker *checker, Class *class) {
    const ParsedClass *parsed = class->scope->parsed;
    if (!parsed || class->scope->progress == FINISHED)
        return;
    class->scope->progress = FINISHED;
    if (class->scope->depth >= MAX_NESTING)
        CHECK_FAIL(checker, class->position, "%s has more than %d ancestors", class->name,
                   MAX_NESTING);
    declare_members(checker, class->parent);
    class->mono = class->parent->mono;
    check_parent_kind(checker, class);
    declare_fields(checker, class);
    for (size_t i = 0; i < parsed->methods.count; i++)
        add_method(checker, class, parsed->methods.items[i]);
    declare_derived_fields(checker, class);
    if (!class->abstract)
        check_complete(checker, class);
    if (class->parent == checker->mono_type)
        declare_user_mono(checker, class);
}

/* Rules can write only words as functors. */
static void choose_functor(Checker *checker, Class *class, NameMap *taken) {
    Text text = text_create(checker->heap);
    text_format(&text, "%s%s", class->is_case ? "" : "#", class->name);
    for (size_t i = 0; i < text.length; i++)
        if (text.bytes[i] == '.')
            text.bytes[i] = '_';
    while (find_name(taken, text_string(&text)))
        text_add(&text, "_");
    put_name(checker, taken, text_string(&text), class);
    class->functor = value_string(checker->tree->values, text.bytes, text.length);
}

/* Those that text.c prints as lists and maps. */
static const char *collection_functor(const Class *class) {
    static const char *const functors[][2] = {{"Nil", EMPTY_LIST_FUNCTOR},
                                              {"Cons", LIST_CELL_FUNCTOR},
                                              {"EmptyMap", EMPTY_MAP_FUNCTOR},
                                              {"MapNode", MAP_NODE_FUNCTOR}};
    for (size_t i = 0; class->scope->parsed && i < COUNT_OF(functors); i++)
        if (strcmp(class->name, functors[i][0]) == 0)
            return functors[i][1];
    return NULL;
}

/* The user's classes choose first. */
void choose_functors(Checker *checker) {
    ClassList classes = checker->tree->classes;
    NameMap taken = {0};
    for (size_t i = 2 * classes.count; i-- > 0;) {
        Class *class = classes.items[i % classes.count];
        bool own = class->scope->parsed && !class->scope->module->is_prelude;
        const char *fixed = own ? NULL : collection_functor(class);
        if (fixed)
            class->functor = value_string(checker->tree->values, fixed, strlen(fixed));
        else if (own == (i >= classes.count))
            choose_functor(checker, class, &taken);
    }
}

/* Resolving a type may declare the classes of a file of the prelude meanwhile. */
void declare_classes(Checker *checker, ModuleList modules) {
    ClassList classes = {0};
    for (size_t i = 0; i < modules.count; i++)
        for (size_t j = 0; j < modules.items[i]->classes.count; j++)
            VECTOR_PUSH(
                checker->heap, classes,
                create_user_class(checker, modules.items[i], modules.items[i]->classes.items[j]));
    for (size_t i = 0; i < classes.count; i++)
        link_parent(checker, classes.items[i]);
    for (size_t i = 0; i < classes.count; i++)
        check_ancestry(checker, classes.items[i]);
    for (size_t i = 0; i < classes.count; i++)
        adapt_throwable(checker, classes.items[i]);
    for (size_t i = 0; i < classes.count; i++)
        declare_members(checker, classes.items[i]);
}

static Expr *check_initializer(Checker *checker, DeclaredField *member, Position use) {
    if (member->progress == STARTED)
        CHECK_FAIL(checker, use, "%s is defined by itself, so its type must be written",
                   member->parsed->name);
    if (member->progress == FINISHED)
        return member->initializer;
    member->progress = STARTED;
    Class *class = member->class;
    CheckFrame frame;
    frame_enter(checker, &frame, class->scope->module, class, class->constructor);
    const ParseNode *value = member->parsed->value;
    member->initializer = member->type ? check_as(checker, value, member->type)
                                       : check_expression(checker, value, NULL);
    frame_leave(checker);
    member->type = member->type ? member->type : member->initializer->type;
    member->progress = FINISHED;
    return member->initializer;
}

Type *member_type(Checker *checker, DeclaredField *member, Position use) {
    return member->type ? member->type : check_initializer(checker, member, use)->type;
}

static Expr *check_parent_call(Checker *checker, Class *class) {
    const ParsedClass *parsed = class->scope->parsed;
    Method *inherited = class->parent->constructor;
    Position position = parsed->parent ? parsed->parent->position : class->position;
    ParseNode name = {NODE_NAME, position, .name = class->parent->name};
    NameUse use = {.node = &name, .applied = true};
    if (parsed->parent)
        use.arguments = parsed->parent->children;
    for (size_t i = 1; !parsed->has_parent_arguments && i < inherited->parameters.count; i++)
        VECTOR_PUSH(checker->heap, use.arguments,
                    name_node(checker, inherited->parameters.items[i]->name, position));
    Expr *self = make_variable(checker, position, checker->frame->self);
    checker->frame->self = NULL;
    return check_call(checker, use, inherited, self);
}

/* Parameters are stored on the way up, so that the parent's initializers can read all of them. */
void check_constructor(Checker *checker, Class *class) {
    Type *unit = plain_type(checker, TYPE_TUPLE);
    MemberList members = class->scope->members;
    CheckFrame frame;
    frame_enter(checker, &frame, class->scope->module, class, class->constructor);
    ExprList parameters = {0};
    ExprList others = {0};
    for (size_t i = 0; i < members.count; i++) {
        DeclaredField *member = members.items[i];
        Position position = member->parsed->position;
        if (!member->field || member->field->owner != class)
            continue;
        Expr *value = member->parameter ? make_variable(checker, position, member->parameter)
                                        : check_initializer(checker, member, position);
        Expr *store = expr_create(checker, EXPR_INITIALIZE, position, unit, value, NULL);
        store->field = member->field;
        ExprList *list = member->parameter ? &parameters : &others;
        VECTOR_PUSH(checker->heap, *list, store);
    }
    VECTOR_PUSH(checker->heap, parameters, check_parent_call(checker, class));
    for (size_t i = 0; i < others.count; i++)
        VECTOR_PUSH(checker->heap, parameters, others.items[i]);
    class->constructor->body = make_block(checker, parameters, make_unit(checker, class->position));
    frame_leave(checker);
}
