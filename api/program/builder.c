#include "api/program/builder.h"

#include <string.h>
#include <strings.h>

#include "api/program/pack.h"
#include "api/program/souffle.h"
#include "bes/text/read.h"
#include "datalog/parse/parser.h"
#include "oodl/runtime/map_functions.h"
#include "oodl/runtime/object_functions.h"
#include "oodl/runtime/state_functions.h"
#include "souffle/runtime/ordinals.h"
#include "souffle/runtime/word_functions.h"

enum {
    PREDICATE_WEIGHT = 4096 /* for what sessions keep about each */
};

/* Every program may call the functions of every front end, so that printed rules read back. The
 * first table is only for wide words: otherwise its names are free for constructors. */
static const FunctionTable *const EXTENSIONS[] = {&wide_word_functions,
                                                  &object_functions,
                                                  &state_functions,
                                                  &map_functions,
                                                  &word_functions,
                                                  &ordinal_functions,
                                                  NULL};

Build *build_create(Heap *heap, FactReading *reading, const Linker *linker) {
    Extensions extensions = reading->wide_words ? EXTENSIONS : EXTENSIONS + 1;
    Build *build = NEW(heap, Build);
    build->heap = build->shelf.heap = heap;
    build->values = value_store_create(heap);
    build->evaluator = evaluator_create(heap_create_child(heap), build->values, extensions);
    build->syntax = syntax_create(heap, build->values, extensions);
    build->syntax->functors->linker = linker;
    build->facts = facts_create(heap, build->values, reading);
    return build;
}

void build_destroy(Build *build) {
    if (!build)
        return;
    if (build->souffle)
        souffle_close(build->souffle);
    evaluator_close(build->evaluator);
    heap_destroy(build->heap);
}

ooddl_dialect part_dialect(const Part *part) {
    if (part->dialect)
        return part->dialect;
    const char *dot = strrchr(part->source->name, '.');
    const char *extension = dot ? dot + 1 : "";
    if (strcmp(extension, "pl") == 0 || strcmp(extension, "P") == 0)
        return OODDL_DIALECT_RULES;
    if (strcasecmp(extension, "pbes") == 0)
        return OODDL_DIALECT_PBES;
    if (strcmp(extension, "oodl") != 0 && souffle_recognises(part->source))
        return OODDL_DIALECT_SOUFFLE;
    return strcmp(extension, "dl") == 0 ? OODDL_DIALECT_RULES : OODDL_DIALECT_OODL;
}

static bool add_part(Build *build, const Part *part);

static bool add_packed_parts(Build *build, const Part *part) {
    const Pack *pack = pack_read(build->heap, part->source);
    const SourceShelf *earlier = build->shelf.earlier;
    build->shelf.earlier = &pack->shelf;
    bool has_souffle = false;
    for (size_t i = 0; i < pack->parts.count; i++)
        has_souffle |= add_part(build, &pack->parts.items[i]);
    build->shelf.earlier = earlier;
    return has_souffle;
}

/* Returns whether it is in Soufflé's language. */
static bool add_part(Build *build, const Part *part) {
    build->heap->context->encoding = part->encoding;
    if (part->kind == PART_PACK)
        return add_packed_parts(build, part);
    if (part->kind == PART_FACT_DIRECTORY)
        facts_add_directory(build->facts, part->name);
    if (part->kind == PART_INCLUDE_DIRECTORY)
        souffle_add_include_directory(build_souffle(build), part->name);
    if (part->kind == PART_MACROS)
        souffle_define_macros(build_souffle(build), part->name);
    if (!part->source)
        return false;
    ooddl_dialect dialect = part_dialect(part);
    if (dialect == OODDL_DIALECT_RULES) {
        parse_rules(build->syntax, part->source);
    } else if (dialect == OODDL_DIALECT_PBES) {
        pbes_read(build->syntax, part->source);
    } else if (dialect == OODDL_DIALECT_SOUFFLE) {
        souffle_add_source(build_souffle(build), part->source);
    } else {
        if (!build->oodl)
            build->oodl = oodl_create(build->syntax);
        oodl_add_source(build->oodl, part->source);
    }
    return dialect == OODDL_DIALECT_SOUFFLE;
}

static void add_tuples(const Build *build, const Part *part) {
    if (!build->souffle || strchr(part->name, '$') ||
        !souffle_fact_holder(build->souffle, part->name))
        fail(build->heap->context, STATUS_ERROR,
             "tuples were added to %s, which no Soufflé program declares", part->name);
    souffle_add_tuples(build->souffle, part->name, part->tuples);
}

static void add_parts(Build *build, const Build *old, const Manifest *manifest,
                      Blueprint blueprint) {
    bool staged = blueprint.staged;
    size_t count = staged ? manifest->parts.count : manifest->settled_count;
    Context *context = build->heap->context;
    const char *encoding = context->encoding;
    if (!staged || !manifest->rereads_includes)
        build->shelf.earlier = &old->shelf;
    context->shelf = &build->shelf;
    bool has_souffle = false;
    for (size_t i = 0; i < count; i++) {
        const Part *part = staged ? manifest_part(manifest, i) : manifest->parts.items[i];
        if (part)
            has_souffle |= add_part(build, part);
    }
    context->encoding = encoding;
    context->shelf = NULL;
    build->shelf.earlier = NULL;
    if (has_souffle)
        souffle_finish(build->souffle, blueprint.flags);
    else
        build->souffle = NULL;
    for (size_t i = 0; i < count; i++) {
        const Part *part = staged ? manifest_part(manifest, i) : manifest->parts.items[i];
        if (part && part->tuples)
            add_tuples(build, part);
    }
}

static void compile(Build *build, unsigned flags) {
    CompileOptions options = {.stratified = (flags & OODDL_STRATIFIED) != 0,
                              .has_fact_file = facts_have_file,
                              .list_fact_files = facts_list_files,
                              .data = build->facts};
    if (build->oodl)
        oodl_finish(build->oodl, options);
    if (flags & OODDL_INTERPRET) {
        if (!build->oodl)
            fail(build->heap->context, STATUS_ERROR,
                 "the interpreter runs OODL, and this program has only rules");
        build->interpreted = oodl_check(build->oodl, options);
    }
    build->compilation = compile_program(build->syntax, options);
    build->facts->compilation = build->compilation;
    if (flags & OODDL_WARN_NEGATIVE_CYCLES)
        warn_of_negative_cycles(build->compilation);
}

/* A file that a change makes unreadable must fail that change, not the queries after it. */
static void check_fact_files(Build *build, const Facts *old, bool all) {
    const Program *program = compilation_program(build->compilation);
    for (uint32_t i = 0; i < program->predicate_count; i++) {
        const Predicate *predicate = program->predicates[i];
        if (facts_have_source(build->facts, predicate) &&
            (all || facts_were_read(old, predicate->name)))
            facts_rows(build->facts, predicate);
    }
}

Importer *build_fill(Build *build, const Build *old, const Manifest *manifest, Blueprint blueprint,
                     Heap *scratch) {
    bool finds_files = blueprint.staged && (manifest->rereads_facts || manifest->moves_facts);
    add_parts(build, old, manifest, blueprint);
    if (!finds_files)
        facts_inherit_paths(build->facts, old->facts);
    edits_declare(build, old, blueprint.targets, blueprint.target_count);
    compile(build, blueprint.flags);

    Importer *importer = importer_create(scratch, old->values, build->values);
    if (!blueprint.staged || !manifest->rereads_facts)
        facts_inherit(build->facts, old->facts, importer,
                      !blueprint.staged || !manifest->rereads_includes);
    if (blueprint.staged && old->compilation)
        check_fact_files(build, old->facts, finds_files);
    edits_inherit(build, old, importer, scratch);
    return importer;
}

size_t build_weight(const Build *build) {
    size_t predicates = compilation_program(build->compilation)->predicate_count;
    return heap_size(build->heap) + predicates * PREDICATE_WEIGHT +
           value_store_size(build->values) - build->facts->value_bytes;
}
