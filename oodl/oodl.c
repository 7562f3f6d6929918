#include "oodl/oodl.h"

#include <string.h>

#include "base/text/ascii.h"
#include "base/text/spelling.h"
#include "base/text/text.h"
#include "datalog/parse/parser.h"
#include "oodl/check/check.h"
#include "oodl/lower/lower.h"
#include "oodl/queries.h"
#include "oodl/shipped.h"

struct Oodl {
    Syntax *syntax;
    ModuleList modules;      /* each after those that it imports */
    NameMap modules_by_file; /* by device and inode */
    VECTOR(Import) fileless; /* imports that a `module` line or a library must answer */
    NameMap libraries;       /* those that were read, by name */
    uint32_t depth;
    Tree *tree;
};

Oodl *oodl_create(Syntax *syntax) {
    Oodl *oodl = NEW(syntax->heap, Oodl);
    oodl->syntax = syntax;
    return oodl;
}

static Module *find_module(const Oodl *oodl, const char *path) {
    FileIdentity identity;
    return source_identify(oodl->syntax->heap->context, path, &identity)
               ? name_map_get(&oodl->modules_by_file, &identity, sizeof identity)
               : NULL;
}

/* `import a.b` means a/b.oodl, beside the file `importer`. */
static const char *import_path(Heap *heap, const char *importer, Import import) {
    const char *slash = strrchr(importer, '/');
    Text path = text_create(heap);
    if (slash && import.name[0] != '/')
        text_append(&path, importer, (size_t)(slash - importer) + 1);
    for (const char *at = import.name; *at; at++)
        text_append(&path, *at == '.' && !import.is_path ? "/" : at, 1);
    text_add(&path, import.is_path ? "" : ".oodl");
    return text_string(&path);
}

static Module *add_module(Oodl *oodl, const Source *source);

static void add_import(Oodl *oodl, Import import) {
    Heap *heap = oodl->syntax->heap;
    const char *path = import_path(heap, import.position.source->name, import);
    FileIdentity identity;
    if (!import.is_path && !source_identify(heap->context, path, &identity)) {
        VECTOR_PUSH(heap, oodl->fileless, import);
        return;
    }
    if (find_module(oodl, path))
        return;
    if (++oodl->depth > MAX_NESTING)
        fail_at(heap->context, import.position, "imports are nested more than %d deep",
                MAX_NESTING);
    add_module(oodl, source_read(heap, path, import.position))->imported = true;
    oodl->depth--;
}

static Module *add_module(Oodl *oodl, const Source *source) {
    Heap *heap = oodl->syntax->heap;
    Module *module = parse_module(oodl->syntax, source);
    FileIdentity identity;
    if (source_identify(heap->context, source->name, &identity))
        name_map_put(heap, &oodl->modules_by_file, &identity, sizeof identity, module);
    for (size_t i = 0; i < module->imports.count; i++)
        add_import(oodl, module->imports.items[i]);
    VECTOR_PUSH(heap, oodl->modules, module);
    return module;
}

void oodl_add_source(Oodl *oodl, const Source *source) {
    Module *known = find_module(oodl, source->name);
    if (known && known->source->length == source->length &&
        memcmp(known->source->text, source->text, source->length) == 0)
        known->imported = false;
    else
        add_module(oodl, source);
}

static bool has_code(const Module *module) {
    return module->name || module->imports.count || module->classes.count ||
           module->aliases.count || module->functions.count || module->statements.count;
}

bool oodl_parse_only_rules(Syntax *syntax, const Source *source) {
    return !has_code(parse_module(syntax, source));
}

static bool is_in_word(int character) {
    return is_lower(character | ('a' - 'A')) || is_digit(character) || character == '_';
}

static bool mentions_word(const Source *source, const char *word) {
    const char *text = source->text;
    size_t length = strlen(word);
    for (size_t at = 0; at + length <= source->length; at++)
        if (text[at] == word[0] && memcmp(text + at, word, length) == 0 &&
            !(at > 0 && is_in_word(text[at - 1])) && !is_in_word(text[at + length]))
            return true;
    return false;
}

bool oodl_code_mentions(const Oodl *oodl, const char *word) {
    for (size_t i = 0; i < oodl->modules.count; i++)
        if (has_code(oodl->modules.items[i]) && mentions_word(oodl->modules.items[i]->source, word))
            return true;
    return false;
}

static bool answers(const Module *module, const char *name) {
    for (size_t i = 0; i < module->classes.count; i++)
        if (module->classes.items[i]->is_enum && strcmp(module->classes.items[i]->name, name) == 0)
            return true;
    return module->name && strcmp(module->name, name) == 0;
}

/* What every program has, or a file that was read has declared, needs no library. */
static bool is_at_hand(const Oodl *oodl, const char *name) {
    static const char *const built_in[] = {"mono", "prelude", "scala"};
    size_t length = strcspn(name, ".");
    for (size_t i = 0; i < COUNT_OF(built_in); i++)
        if (strlen(built_in[i]) == length && strncmp(name, built_in[i], length) == 0)
            return true;
    for (size_t i = 0; i < oodl->modules.count; i++)
        if (answers(oodl->modules.items[i], name))
            return true;
    return false;
}

static const Source *find_shipped(const char *name) {
    const Source *source = shipped_sources;
    while (source->name && strcmp(source->name, name) != 0)
        source++;
    return source->name ? source : NULL;
}

/* What `import` calls the library. */
static const char *library_name(Heap *heap, const Source *source) {
    const char *path = source->name + strlen(SHIPPED_PREFIX);
    char *name = heap_string(heap, path, strlen(path) - strlen(".oodl"));
    for (char *slash = strchr(name, '/'); slash; slash = strchr(slash, '/'))
        *slash = '.';
    return name;
}

static _Noreturn void fail_on_import(Heap *heap, Import import) {
    Suggestion suggestion = suggestion_create(import.name);
    for (const Source *source = shipped_sources; source->name; source++)
        suggestion_consider(&suggestion, library_name(heap, source));
    fail_at(heap->context, import.position,
            "cannot import %s: there is no file %s, and no other file or library is that module%s",
            import.name, import_path(heap, import.position.source->name, import),
            suggestion_text(heap, &suggestion));
}

/* A library imports only other libraries: one beside it, or else one by its full name. */
static void add_library(Oodl *oodl, const char *importer, Import import, ModuleList *modules) {
    Heap *heap = oodl->syntax->heap;
    const Source *source = find_shipped(import_path(heap, importer, import));
    source = source ? source : find_shipped(import_path(heap, SHIPPED_PREFIX, import));
    if (!source)
        fail_on_import(heap, import);
    if (name_map_get(&oodl->libraries, source->name, strlen(source->name)))
        return;
    Module *module = parse_module(oodl->syntax, source);
    module->imported = true;
    module->library = module->has_rules ? NULL : library_name(heap, source);
    name_map_put(heap, &oodl->libraries, source->name, strlen(source->name), module);
    for (size_t i = 0; i < module->imports.count; i++)
        add_library(oodl, source->name, module->imports.items[i], modules);
    VECTOR_PUSH(heap, *modules, module);
}

/* Only now is it known that none of the user's files answers an import. */
static void add_libraries(Oodl *oodl) {
    ModuleList modules = {0};
    for (size_t i = 0; i < oodl->fileless.count; i++)
        if (!is_at_hand(oodl, oodl->fileless.items[i].name))
            add_library(oodl, SHIPPED_PREFIX, oodl->fileless.items[i], &modules);
    for (size_t i = 0; i < oodl->modules.count; i++)
        VECTOR_PUSH(oodl->syntax->heap, modules, oodl->modules.items[i]);
    oodl->modules = modules;
}

const Tree *oodl_check(Oodl *oodl, CompileOptions options) {
    if (oodl->tree)
        return oodl->tree;
    add_libraries(oodl);
    oodl->tree = check_modules(oodl->syntax, oodl->modules, options);
    return oodl->tree;
}

void oodl_finish(Oodl *oodl, CompileOptions options) {
    lower_tree(oodl_check(oodl, options), oodl->syntax);
}

bool oodl_adapt_query(const Oodl *oodl, Query *query) {
    return oodl->tree && adapt_query(oodl->tree, query);
}

static const Method *function_behind(const Tree *tree, const Predicate *predicate) {
    for (size_t i = 0; predicate->cycle_hint && i < tree->methods.count; i++) {
        const Method *method = tree->methods.items[i];
        if (method->entry && strcmp(method->label, predicate->label) == 0)
            return method;
    }
    return NULL;
}

const char *oodl_result_predicate(const Oodl *oodl, const Predicate *predicate) {
    const Method *function = oodl->tree ? function_behind(oodl->tree, predicate) : NULL;
    if (!function || !(function->entry->effects & EFFECT_PARTIAL))
        return NULL;
    if (function->result->kind != TYPE_SET)
        return predicate->name;
    return function->is_main ? heap_format(oodl->syntax->heap, "%s#value", function->label) : NULL;
}
