/* Finding what a name means, and what it may have been meant to be. */
#include <string.h>

#include "base/text/spelling.h"
#include "oodl/check/functions/functions.h"
#include "oodl/check/prelude/prelude.h"
#include "oodl/check/rules/rules.h"

void *find_name(const NameMap *map, const char *name) {
    return name_map_get(map, name, strlen(name));
}

void put_name(Checker *checker, NameMap *map, const char *name, void *value) {
    name_map_put(checker->heap, map, name, strlen(name), value);
}

void frame_enter(Checker *checker, CheckFrame *frame, const Module *module, Class *class,
                 Method *method) {
    *frame =
        (CheckFrame){.outer = checker->frame, .module = module, .class = class, .method = method};
    checker->frame = frame;
    if (!method || method->parameters.count == 0)
        return;
    bool has_self = method->kind == METHOD_MEMBER || method->kind == METHOD_CONSTRUCTOR;
    frame->self = has_self ? method->parameters.items[0] : NULL;
    for (size_t i = has_self; i < method->parameters.count; i++) {
        Local *parameter = method->parameters.items[i];
        if (parameter->name)
            bind_name(checker, parameter->name, parameter, method->position);
    }
    block_open(checker);
}

void frame_leave(Checker *checker) {
    checker->frame = checker->frame->outer;
}

size_t block_open(Checker *checker) {
    size_t outer = checker->frame->block_start;
    checker->frame->block_start = checker->frame->bindings.count;
    return outer;
}

void block_close(Checker *checker, size_t outer) {
    CheckFrame *frame = checker->frame;
    while (frame->bindings.count > frame->block_start) {
        const NameBinding *binding = frame->bindings.items[--frame->bindings.count];
        put_name(checker, &frame->names, binding->name, binding->shadowed);
    }
    frame->block_start = outer;
}

Local *variable_create(Checker *checker, Method *method, const char *name, Type *type) {
    Local *variable = NEW(checker->heap, Local);
    *variable = (Local){.name = name, .type = type, .slot = method->slot_count++};
    return variable;
}

void bind_name(Checker *checker, const char *name, Local *variable, Position position) {
    CheckFrame *frame = checker->frame;
    NameBinding *binding = NEW(checker->heap, NameBinding);
    *binding = (NameBinding){name, variable, find_name(&frame->names, name), frame->bindings.count};
    if (binding->shadowed && binding->shadowed->index >= frame->block_start)
        CHECK_FAIL(checker, position, "%s is already defined here", name);
    VECTOR_PUSH(checker->heap, frame->bindings, binding);
    put_name(checker, &frame->names, name, binding);
}

/* A closure that an initializer makes must see later assignments to a `var` parameter. */
static bool stands_for_mutable_field(const CheckFrame *frame, const Local *variable) {
    const DeclaredField *member =
        frame->self && variable->name ? find_member(frame->class, variable->name) : NULL;
    return member && member->parameter == variable && member->field && member->field->mutable;
}

static Local *find_in_frame(const Checker *checker, const CheckFrame *frame, const char *name) {
    const NameBinding *binding = find_name(&frame->names, name);
    if (binding || !frame->closure)
        return binding ? binding->variable : NULL;
    Local *outer = find_in_frame(checker, frame->outer, name);
    return outer && !stands_for_mutable_field(frame, outer)
               ? closure_capture(checker, frame->closure, outer)
               : NULL;
}

Local *find_variable(const Checker *checker, const char *name) {
    return find_in_frame(checker, checker->frame, name);
}

static const char *library_key(const Checker *checker, const char *name) {
    return heap_format(checker->heap, "(library).%s", name);
}

void put_library_name(Checker *checker, NameMap *map, const Module *module, const char *name,
                      Position position, void *value) {
    if (find_name(map, library_key(checker, name)))
        CHECK_FAIL(checker, position, "%s is already defined by a library", name);
    put_name(checker, map, library_key(checker, name), value);
    put_name(checker, map, heap_format(checker->heap, "%s.%s", module->library, name), value);
}

void *find_top_level(Checker *checker, const NameMap *map, const char *name) {
    const Module *module = checker->frame->module;
    if (!module || !module->library)
        return in_prelude(checker) ? NULL : find_name(map, name);
    void *own = find_name(map, library_key(checker, name));
    return own || prelude_declares(checker, name) ? own : find_name(map, name);
}

Class *find_own_class(Checker *checker, const char *name, Position position) {
    Class *class = find_name(&checker->classes, name);
    if (class && !class->scope->parsed)
        return class;
    class = find_top_level(checker, &checker->classes, name);
    if (!class)
        return NULL;
    const ClassScope *scope = class->scope;
    const Module *user = checker->frame->module;
    if (scope->parsed->private && user && scope->module != user)
        CHECK_FAIL(checker, position, "class %s is private to %s", name,
                   scope->module->source->name);
    return class;
}

Class *find_class(Checker *checker, const char *name, Position position) {
    Class *class = find_own_class(checker, name, position);
    return class ? class : prelude_class(checker, name);
}

bool is_value_name(Checker *checker, const char *name) {
    const Class *class = checker->frame->class;
    return find_variable(checker, name) || find_member(class, name) || find_method(class, name) ||
           has_derived_field(class, name) || find_top_level(checker, &checker->globals, name) ||
           find_top_level(checker, &checker->functions, name);
}

bool is_free(Checker *checker, const ParseNode *node) {
    return node->kind == NODE_NAME && !is_value_name(checker, node->name) &&
           !find_top_level(checker, &checker->classes, node->name);
}

DeclaredField *find_member(const Class *class, const char *name) {
    DeclaredField *member = NULL;
    for (; class && !member; class = class->parent)
        member = find_name(&class->scope->fields, name);
    return member;
}

Method *find_method(const Class *class, const char *name) {
    Method *method = NULL;
    for (; class && !method; class = class->parent)
        method = find_name(&class->scope->methods, name);
    return method;
}

static void consider_members(Suggestion *suggestion, const Class *class) {
    for (; class; class = class->parent) {
        for (size_t i = 0; i < class->fields.count; i++)
            suggestion_consider(suggestion, class->fields.items[i]->name);
        for (size_t i = 0; i < class->methods.count; i++)
            suggestion_consider(suggestion, class->methods.items[i]->name);
    }
}

static void consider_classes(Suggestion *suggestion, const Tree *tree) {
    for (size_t i = 0; i < tree->classes.count; i++)
        if (tree->classes.items[i]->scope->parsed || tree->classes.items[i]->mono != MONO_NONE ||
            !tree->classes.items[i]->parent)
            suggestion_consider(suggestion, tree->classes.items[i]->name);
}

void refuse_scala_name(Checker *checker, const ParseNode *node) {
    static const struct {
        const char *names, *advice;
    } missing[] = {
        {" print println ", "a run prints the value of its main, or of its last expression"},
        {" Vector Array ArrayBuffer ListBuffer ", "use a List, a Set or a Map"},
        {" try ", "what is thrown ends the run; give an Option or an Either instead"},
        {" Long BigInt ", "an Int has any size"},
    };
    const char *word = heap_format(checker->heap, " %s ", node->name);
    for (size_t i = 0; i < COUNT_OF(missing); i++)
        if (strstr(missing[i].names, word))
            CHECK_FAIL(checker, node->position, "OODL has no %s\n%s", node->name,
                       missing[i].advice);
}

void fail_on_unknown_name(Checker *checker, const ParseNode *node) {
    const CheckFrame *frame = checker->frame;
    const Tree *tree = checker->tree;
    Suggestion suggestion = suggestion_create(node->name);
    if (frame->class && !frame->self &&
        (find_member(frame->class, node->name) || find_method(frame->class, node->name)))
        CHECK_FAIL(checker, node->position, "%s needs `this`, which does not exist yet here",
                   node->name);
    if (strcmp(node->name, "_") == 0)
        CHECK_FAIL(checker, node->position,
                   "`_` stands for a parameter only where a function is expected\n"
                   "name it and give its type, as in `(x: Int) => x + 1`");
    refuse_scala_name(checker, node);
    for (const CheckFrame *link = frame; link; link = link->closure ? link->outer : NULL)
        for (size_t i = 0; i < link->bindings.count; i++)
            if (link->bindings.items[i]->name[0] != '(')
                suggestion_consider(&suggestion, link->bindings.items[i]->name);
    consider_members(&suggestion, frame->class);
    for (size_t i = 0; i < tree->methods.count; i++)
        if (tree->methods.items[i]->kind == METHOD_FUNCTION)
            suggestion_consider(&suggestion, tree->methods.items[i]->name);
    for (size_t i = 0; i < tree->globals.count; i++)
        suggestion_consider(&suggestion, tree->globals.items[i]->name);
    for (size_t i = 0; i < checker->syntax->definitions.count; i++)
        suggestion_consider(&suggestion, checker->syntax->definitions.items[i]->name);
    consider_classes(&suggestion, tree);
    CHECK_FAIL(checker, node->position, "unknown name %s%s", node->name,
               suggestion_text(checker->heap, &suggestion));
}

void fail_on_unknown_type(Checker *checker, const ParseNode *node) {
    static const char *const names[] = {"Int", "Double", "Boolean", "String", "Any", "Unit",
                                        "Set", "Rules",  "List",    "Option", "Map"};
    refuse_scala_name(checker, node);
    Suggestion suggestion = suggestion_create(node->name);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        suggestion_consider(&suggestion, names[i]);
    consider_classes(&suggestion, checker->tree);
    CHECK_FAIL(checker, node->position, "unknown type %s%s", node->name,
               suggestion_text(checker->heap, &suggestion));
}

void fail_on_unknown_member(Checker *checker, const ParseNode *node, Type *receiver) {
    if (receiver->kind == TYPE_UNKNOWN)
        CHECK_FAIL(checker, node->position,
                   "this value comes from a column of unknown type, so it has no member %s\n"
                   "declare the column's type, as in `relation p(x: Int)`, or the set's, as in "
                   "`val s: Set[Node] = ...`",
                   node->name);
    Suggestion suggestion = suggestion_create(node->name);
    consider_members(&suggestion, upper_bound(receiver)->class);
    CHECK_FAIL(checker, node->position, "%s has no field or method %s%s",
               type_text(checker->heap, receiver), node->name,
               suggestion_text(checker->heap, &suggestion));
}
