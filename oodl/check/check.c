/* The top level of a program, and the order of the checker's passes. */
#include "oodl/check/check.h"

#include <ctype.h>
#include <string.h>

#include "oodl/check/analysis.h"
#include "oodl/check/functions/functions.h"
#include "oodl/check/prelude/prelude.h"
#include "oodl/check/rules/rules.h"

static Tree *tree_create(Syntax *syntax) {
    Tree *tree = NEW(syntax->heap, Tree);
    *tree = (Tree){.heap = syntax->heap,
                   .values = syntax->values,
                   .extensions = syntax->extensions,
                   .true_value = value_constant(syntax->values, "#true"),
                   .false_value = value_constant(syntax->values, "#false"),
                   .null_value = value_constant(syntax->values, "#null"),
                   .unit_value = value_constant(syntax->values, "")};
    return tree;
}

static void require_new_name(Checker *checker, const char *name, Position position) {
    if (find_name(&checker->functions, name) || find_name(&checker->globals, name))
        CHECK_FAIL(checker, position, "%s is already defined", name);
}

/* One that is private, or whose name the program has, is no predicate. */
static void declare_library_function(Checker *checker, const Module *module,
                                     const ParsedMethod *parsed) {
    const char *name = parsed->name;
    Method *function = declare_method(checker, module, NULL, parsed);
    put_library_name(checker, &checker->functions, module, name, parsed->position, function);
    if (parsed->private || find_name(&checker->functions, name) ||
        find_name(&checker->globals, name) || syntax_find(checker->syntax, name) ||
        options_have_fact_file(&checker->options, name))
        function->kind = METHOD_HIDDEN;
    else
        put_name(checker, &checker->functions, name, function);
}

static void declare_function(Checker *checker, const Module *module, const ParsedMethod *parsed) {
    /* An imported file's entry point is not this program's. */
    if (parsed->is_main && module->imported && strcmp(parsed->name, "main") == 0)
        return;
    if (module->library) {
        declare_library_function(checker, module, parsed);
        return;
    }
    require_new_name(checker, parsed->name, parsed->position);
    if (parsed->overrides || (ispunct((unsigned char)parsed->name[0]) && parsed->name[0] != '_'))
        CHECK_FAIL(checker, parsed->position, "%s must be a method of a class", parsed->name);
    if (!parsed->is_rule_set && syntax_find(checker->syntax, parsed->name))
        CHECK_FAIL(checker, parsed->position,
                   "%s is a function, so it cannot also have rules, facts or a declaration",
                   parsed->name);
    Method *function = declare_method(checker, module, NULL, parsed);
    function->is_main = parsed->is_main && !module->imported;
    put_name(checker, &checker->functions, parsed->name, function);
}

static void declare_global(Checker *checker, const ParseNode *definition) {
    const ParseNode *name = definition->children.items[0];
    if (name->kind != NODE_NAME)
        CHECK_FAIL(checker, name->position,
                   "a top-level value has a name or a tuple of names, and no other pattern");
    require_new_name(checker, name->name, name->position);
    Global *global = NEW(checker->heap, Global);
    *global = (Global){name->name, checker->tree->field_count++, definition->mutable,
                       declare_thunk(checker, name->name, name->position,
                                     definition->children.items[1], definition->type),
                       definition->mutable};
    put_name(checker, &checker->globals, name->name, global);
    VECTOR_PUSH(checker->heap, checker->tree->globals, global);
}

static void declare_top_level(Checker *checker, const Module *module) {
    CheckFrame frame;
    frame_enter(checker, &frame, module, NULL, NULL);
    for (size_t i = 0; i < module->functions.count; i++)
        declare_function(checker, module, module->functions.items[i]);
    for (size_t i = 0; i < module->statements.count; i++)
        if (module->statements.items[i]->kind == NODE_DEFINE)
            declare_global(checker, module->statements.items[i]);
    frame_leave(checker);
}

/* `@main def main`, or else the only `@main`, or else a `main` if there is nothing else to run. */
static Method *choose_main(Checker *checker) {
    Method *named = find_name(&checker->functions, "main");
    named = named && named->kind == METHOD_FUNCTION ? named : NULL;
    Method *marked = NULL;
    size_t count = 0;
    for (size_t i = 0; i < checker->tree->methods.count; i++) {
        if (checker->tree->methods.items[i]->is_main) {
            marked = checker->tree->methods.items[i];
            count++;
        }
    }
    if (named && count == 0 && checker->syntax->queries.count == 0)
        named->is_main = true;
    if (named && named->is_main)
        return named;
    return count == 1 ? marked : NULL;
}

/* A fact without its full stop would otherwise be read as a call, or silently as a test. */
static void refuse_unfinished_fact(Checker *checker, const ParseNode *statement) {
    const ParseNode *name =
        statement->kind == NODE_APPLY ? statement->children.items[0] : statement;
    if (name->kind == NODE_NAME && !find_name(&checker->functions, name->name) &&
        !find_name(&checker->globals, name->name) && !find_name(&checker->classes, name->name) &&
        strcmp(name->name, "Set") != 0 && !prelude_declares(checker, name->name) &&
        !(is_rule_function(name->name) && statement->kind == NODE_APPLY)) {
        refuse_scala_name(checker, name);
        CHECK_FAIL(checker, name->position,
                   "%s is not a function or a value\nif this is a fact or a rule, it needs `.` or "
                   "`:-` after its head",
                   name->name);
    }
}

/* The last statement of a program without a main is its result, if it has one. */
static Expr *check_statement(Checker *checker, const Module *module, ParseNode *node, bool last) {
    Tree *tree = checker->tree;
    Position position = node->position;
    CheckFrame frame;
    frame_enter(checker, &frame, module, NULL, NULL);
    Global *global = NULL;
    if (node->kind == NODE_DEFINE)
        global = find_name(&checker->globals, node->children.items[0]->name);
    else
        refuse_unfinished_fact(checker, node);
    Method *thunk =
        global ? global->initializer : declare_thunk(checker, "top level", position, node, NULL);
    frame_leave(checker);
    Type *type = method_result(checker, thunk, position);
    Expr *call = make_call(checker, position, thunk, type, (ExprList){0});
    if (global) {
        call = expr_create(checker, EXPR_SET_GLOBAL, position, plain_type(checker, TYPE_TUPLE),
                           call, NULL);
        call->global = global;
    } else if (last && !tree->main && !type_is_unit(type)) {
        tree->main = thunk;
        thunk->is_main = true;
        return make_unit(checker, position);
    }
    return make_discarded(checker, call);
}

static void check_initializer(Checker *checker, ModuleList modules) {
    ExprList statements = {0};
    for (size_t i = 0; i < modules.count; i++) {
        const Module *module = modules.items[i];
        for (size_t j = 0; j < module->statements.count; j++) {
            bool last = i + 1 == modules.count && j + 1 == module->statements.count;
            Expr *statement = check_statement(checker, module, module->statements.items[j], last);
            VECTOR_PUSH(checker->heap, statements, statement);
        }
    }
    Position position = statements.count ? statements.items[0]->position : NO_POSITION;
    Method *initializer = method_create(checker, METHOD_HIDDEN, NULL, "top level", position);
    initializer->result = plain_type(checker, TYPE_TUPLE);
    initializer->body = make_block(checker, statements, make_unit(checker, position));
    checker->tree->initializer = initializer;
}

static void create_entry(Checker *checker, Method *function) {
    Position position = function->position;
    Method *entry = method_create(checker, METHOD_HIDDEN, NULL, function->name, position);
    entry->parameters = function->parameters;
    entry->slot_count = (uint32_t)function->parameters.count;
    entry->result = function->result;
    ExprList operands = {0};
    for (size_t i = 0; i < function->parameters.count; i++)
        VECTOR_PUSH(checker->heap, operands,
                    make_variable(checker, position, function->parameters.items[i]));
    Method *initializer = checker->tree->initializer;
    entry->body =
        expr_create(checker, EXPR_BLOCK, position, function->result,
                    make_call(checker, position, initializer, initializer->result, (ExprList){0}),
                    make_call(checker, position, function, function->result, operands));
    function->entry = entry;
}

static void finish_methods(Checker *checker) {
    const MethodList *methods = &checker->tree->methods;
    for (size_t i = 0; i < methods->count; i++) {
        Method *method = methods->items[i];
        const Method *root = method;
        while (root->scope->overridden)
            root = root->scope->overridden;
        method->shape = root->result;
        if (method->is_main || (method->kind == METHOD_FUNCTION && !method_takes_function(method)))
            create_entry(checker, method);
    }
    /* The prototype is the checker's to give, not the user's. */
    Method *constructor = checker->mono_map->constructor;
    VECTOR_PUSH(checker->heap, constructor->parameters,
                constructor->body->operands.items[0]->variable);
}

static void check_constructors(Checker *checker) {
    const ClassList *classes = &checker->tree->classes;
    for (size_t i = 0; i < classes->count; i++)
        if (classes->items[i]->scope->parsed && !classes->items[i]->constructor->body)
            check_constructor(checker, classes->items[i]);
}

/* Tells whether there were any to check. */
static bool check_methods(Checker *checker) {
    bool any = false;
    for (size_t i = 0; i < checker->tree->methods.count; i++) {
        Method *method = checker->tree->methods.items[i];
        if (method->scope->progress != UNSTARTED || !method->scope->parsed ||
            !prelude_needs(checker, method))
            continue;
        check_method(checker, method);
        context_poll(checker->heap->context);
        any = true;
    }
    return any;
}

/* Each step may call for more of the prelude. */
static void check_bodies(Checker *checker, ModuleList modules) {
    check_constructors(checker);
    check_initializer(checker, modules);
    check_methods(checker);
    do {
        declare_lattice_joins(checker);
        prelude_load_columns(checker);
        check_constructors(checker);
    } while (check_methods(checker));
    prelude_close(checker);
}

static void analyse(Checker *checker) {
    Tree *tree = checker->tree;
    lay_out_objects(tree);
    resolve_calls(tree);
    Specialization *specialization = specialization_create(tree);
    if (checker->has_functions) {
        trace_closures(checker);
        specialize_methods(specialization);
    }
    check_rule_values(checker);
    find_effects(tree);
    simplify_globals(tree);
    specialize_methods(specialization);
    find_effects(tree);
    if (sequence_loops(checker))
        find_effects(tree);
    withdraw_general_functions(tree);
    check_effects(tree);
    find_cycles(tree);
    order_monos(tree);
}

Tree *check_modules(Syntax *syntax, ModuleList modules, CompileOptions options) {
    Checker checker = {syntax->heap, syntax, options, .tree = tree_create(syntax)};
    Tree *tree = checker.tree;
    for (size_t kind = 0; kind < COUNT_OF(checker.plain_types); kind++)
        checker.plain_types[kind] = type_create(&checker, (TypeKind)kind, NULL, (TypeList){0});
    declare_built_in_monos(&checker);
    for (size_t i = 0; i < modules.count; i++)
        declare_aliases(&checker, modules.items[i]);
    declare_classes(&checker, modules);
    for (size_t i = 0; i < modules.count; i++)
        if (!modules.items[i]->library)
            declare_top_level(&checker, modules.items[i]);
    for (size_t i = 0; i < modules.count; i++)
        if (modules.items[i]->library)
            declare_top_level(&checker, modules.items[i]);
    tree->main = choose_main(&checker);
    check_bodies(&checker, modules);
    share_variables(&checker);
    hoist_inferences(&checker);
    survey_rule_uses(&checker);
    finish_methods(&checker);
    choose_functors(&checker);
    analyse(&checker);
    return tree;
}
