/* Finding the prelude's names, and reading its files on demand. */
#include <string.h>

#include "oodl/check/prelude/prelude.h"
#include "oodl/rule_model.h"
#include "oodl/shipped.h"

#define PRELUDE_FOLDER SHIPPED_PREFIX "prelude/"
#define QUALIFIER "prelude."

typedef struct {
    const Source *source;
    bool loaded;
} PreludeFile;

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Where the name is that this line declares; null if it declares none. */
static const char *declared_name(const char *line) {
    static const char *const words[] = {"private ", "sealed ", "case ", "class ",
                                        "trait ",   "object ", "def "};
    const char *at = line;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        at += starts_with(at, words[i]) ? strlen(words[i]) : 0;
    return at > line ? at : NULL;
}

static void index_file(Checker *checker, const Source *source) {
    PreludeFile *file = NEW(checker->heap, PreludeFile);
    file->source = source;
    for (const char *line = source->text; *line; line += strcspn(line, "\n") + 1) {
        const char *name = declared_name(line);
        if (name)
            name_map_put(checker->heap, &checker->prelude.files, name, strcspn(name, " ([:\n"),
                         file);
    }
}

static PreludeFile *find_file(Checker *checker, const char *name) {
    for (const Source *source = shipped_sources; !checker->prelude.indexed && source->name;
         source++)
        if (starts_with(source->name, PRELUDE_FOLDER))
            index_file(checker, source);
    checker->prelude.indexed = true;
    return find_name(&checker->prelude.files, name);
}

static void add_function(Checker *checker, const Module *module, const ParsedMethod *parsed) {
    Method *function = declare_method(checker, module, NULL, parsed);
    function->kind = METHOD_HIDDEN;
    Method *last = find_name(&checker->prelude.functions, parsed->name);
    while (last && last->scope->overload)
        last = last->scope->overload;
    if (last)
        last->scope->overload = function;
    else
        put_name(checker, &checker->prelude.functions, parsed->name, function);
}

/* Files may need each other's classes for their signatures, but not as parents. */
static void load(Checker *checker, const char *name) {
    PreludeFile *file = find_file(checker, name);
    if (!file || file->loaded || checker->prelude.closed)
        return;
    file->loaded = true;
    Module *module = parse_module(checker->syntax, file->source);
    module->is_prelude = true;
    declare_classes(checker, (ModuleList){&module, 1, 1});
    for (size_t i = 0; i < module->functions.count; i++)
        add_function(checker, module, module->functions.items[i]);
}

bool in_prelude(const Checker *checker) {
    return checker->frame && checker->frame->module && checker->frame->module->is_prelude;
}

bool prelude_declares(Checker *checker, const char *name) {
    return find_file(checker, name) != NULL;
}

Class *prelude_class(Checker *checker, const char *name) {
    name += starts_with(name, QUALIFIER) ? strlen(QUALIFIER) : 0;
    name = strcmp(name, "Seq") == 0 ? "List" : name;
    load(checker, name);
    Class *class = find_name(&checker->prelude.classes, name);
    return class && (!class->scope->parsed->private || in_prelude(checker)) ? class : NULL;
}

Method *prelude_function(Checker *checker, const char *name) {
    load(checker, name);
    Method *function = find_name(&checker->prelude.functions, name);
    return function && (!function->scope->parsed->private || in_prelude(checker)) ? function : NULL;
}

static bool accepts(Checker *checker, const Method *extension, Type *receiver) {
    const Local *self = extension->parameters.count ? extension->parameters.items[0] : NULL;
    if (!self || strcmp(self->name, "self") != 0)
        return false;
    Substitution inferred = substitution_create(checker, extension->type_parameters);
    infer_arguments(checker, &inferred, self->type, receiver);
    return is_subtype(checker, receiver, substitute(checker, self->type, inferred));
}

static Method *find_extension(Checker *checker, const char *owner, Type *receiver,
                              const char *member) {
    Method *extension =
        prelude_function(checker, heap_format(checker->heap, "%s.%s", owner, member));
    while (extension && !accepts(checker, extension, receiver))
        extension = extension->scope->overload;
    return extension;
}

Method *prelude_extension(Checker *checker, Type *receiver, const char *member) {
    static const char *const owners[TYPE_PARAMETER] = {
        [TYPE_INT] = "Int", [TYPE_STRING] = "String", [TYPE_TUPLE] = "Tuple", [TYPE_SET] = "Set"};
    receiver = upper_bound(receiver);
    if (owners[receiver->kind])
        return find_extension(checker, owners[receiver->kind], receiver, member);
    Method *extension = NULL;
    for (const Class *class = receiver->class; class && !extension; class = class->parent)
        if (class->is_function || (class->scope->module && class->scope->module->is_prelude))
            extension = find_extension(checker, class->name, receiver, member);
    return extension;
}

bool is_prelude_type(const Checker *checker, Type *type, const char *name) {
    const Class *class = type ? find_name(&checker->prelude.classes, name) : NULL;
    return class && class_extends(upper_bound(type)->class, class);
}

bool prelude_needs(const Checker *checker, const Method *method) {
    const Module *module = method->scope->module;
    return !module || !module->is_prelude || find_name(&checker->called, method->name) ||
           (method->owner && method->owner->mono != MONO_NONE);
}

static void load_columns(Checker *checker, const Declaration *declaration) {
    static const char separators[] = " [](),";
    for (size_t i = 0; declaration && i < declaration->columns.count; i++) {
        const char *type = declaration->columns.items[i].type;
        for (; type && *type; type += strspn(type, separators)) {
            const char *word = heap_string(checker->heap, type, strcspn(type, separators));
            if (!find_name(&checker->classes, word))
                prelude_class(checker, word);
            type += strlen(word);
        }
    }
}

/* Only the checks of rule values look at the types of columns that no expression has used. */
void prelude_load_columns(Checker *checker) {
    const Syntax *syntax = checker->syntax;
    for (size_t i = 0; checker->has_rules && i < syntax->definitions.count; i++)
        load_columns(checker, syntax->definitions.items[i]->declaration);
    for (size_t i = 0; i < checker->tree->rule_parts.count; i++) {
        RuleBlock block = checker->tree->rule_parts.items[i]->block;
        for (size_t j = 0; j < block.declarations.count; j++)
            load_columns(checker, block.declarations.items[j]);
    }
}

void prelude_close(Checker *checker) {
    const ParseNode *pattern = checker->prelude.doubtful;
    if (pattern && find_name(&checker->prelude.classes, pattern->name))
        CHECK_FAIL(checker, pattern->position,
                   "%s could be a new variable here, or the prelude's\n"
                   "write prelude.%s, or give the variable another name",
                   pattern->name, pattern->name);
    checker->prelude.closed = true;
}
