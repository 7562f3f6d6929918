#include "api/program/build.h"

#include <string.h>

#include "api/program/souffle.h"
#include "datalog/parse/parser.h"
#include "oodl/runtime/object_functions.h"
#include "oodl/runtime/state_functions.h"
#include "souffle/runtime/ordinals.h"
#include "souffle/runtime/word_functions.h"

enum {
    PREDICATE_WEIGHT = 4096 /* for what sessions keep about each */
};

/* Every program may call the functions of every front end, so that printed rules read back. */
static const FunctionTable *const EXTENSIONS[] = {&object_functions, &state_functions,
                                                  &word_functions, &ordinal_functions, NULL};

Generation *generation_create(Heap *heap, FactReading *reading) {
    Generation *generation = NEW(heap, Generation);
    generation->heap = generation->shelf.heap = heap;
    generation->values = value_store_create(heap);
    generation->evaluator =
        evaluator_create(heap_create_child(heap), generation->values, EXTENSIONS);
    generation->syntax = syntax_create(heap, generation->values, EXTENSIONS);
    generation->facts = facts_create(heap, generation->values, reading);
    return generation;
}

void generation_destroy(Generation *generation) {
    if (!generation)
        return;
    evaluator_close(generation->evaluator);
    heap_destroy(generation->heap);
}

static ooddl_dialect dialect_of(const Part *part) {
    if (part->dialect)
        return part->dialect;
    const char *dot = strrchr(part->source->name, '.');
    const char *extension = dot ? dot + 1 : "";
    if (strcmp(extension, "pl") == 0 || strcmp(extension, "P") == 0)
        return OODDL_DIALECT_RULES;
    if (strcmp(extension, "oodl") != 0 && souffle_recognises(part->source))
        return OODDL_DIALECT_SOUFFLE;
    return strcmp(extension, "dl") == 0 ? OODDL_DIALECT_RULES : OODDL_DIALECT_OODL;
}

/* Returns whether it is in Soufflé's language. */
static bool add_part(Generation *generation, const Part *part) {
    generation->heap->context->encoding = part->encoding;
    if (part->kind == PART_FACT_DIRECTORY)
        facts_add_directory(generation->facts, part->name);
    if (part->kind == PART_INCLUDE_DIRECTORY)
        souffle_add_include_directory(generation_souffle(generation), part->name);
    if (part->kind == PART_MACROS)
        souffle_define_macros(generation_souffle(generation), part->name);
    if (!part->source)
        return false;
    ooddl_dialect dialect = dialect_of(part);
    if (dialect == OODDL_DIALECT_RULES) {
        parse_rules(generation->syntax, part->source);
    } else if (dialect == OODDL_DIALECT_SOUFFLE) {
        souffle_add_source(generation_souffle(generation), part->source);
    } else {
        if (!generation->oodl)
            generation->oodl = oodl_create(generation->syntax);
        oodl_add_source(generation->oodl, part->source);
    }
    return dialect == OODDL_DIALECT_SOUFFLE;
}

static void add_parts(Generation *generation, const Generation *old, const Recipe *recipe,
                      bool staged) {
    Context *context = generation->heap->context;
    const char *encoding = context->encoding;
    if (!staged || !recipe->rereads_includes)
        generation->shelf.earlier = &old->shelf;
    context->shelf = &generation->shelf;
    bool has_souffle = false;
    for (size_t i = 0; i < (staged ? recipe->parts.count : recipe->settled_count); i++) {
        const Part *part = staged ? recipe_part(recipe, i) : recipe->parts.items[i];
        if (part)
            has_souffle |= add_part(generation, part);
    }
    context->encoding = encoding;
    context->shelf = NULL;
    generation->shelf.earlier = NULL;
    if (has_souffle)
        souffle_finish(generation->souffle);
    else
        generation->souffle = NULL;
}

static void compile(Generation *generation, unsigned flags) {
    CompileOptions options = {.stratified = (flags & OODDL_STRATIFIED) != 0,
                              .has_fact_file = facts_have_file,
                              .list_fact_files = facts_list_files,
                              .data = generation->facts};
    if (generation->oodl)
        oodl_finish(generation->oodl, options);
    if (flags & OODDL_INTERPRET) {
        if (!generation->oodl)
            fail(generation->heap->context, STATUS_ERROR,
                 "the interpreter runs OODL, and this program has only rules");
        generation->interpreted = oodl_check(generation->oodl, options);
    }
    generation->compilation = compile_program(generation->syntax, options);
    generation->facts->compilation = generation->compilation;
    if (flags & OODDL_WARN_NEGATIVE_CYCLES)
        warn_of_negative_cycles(generation->compilation);
}

/* A file that a change makes unreadable must fail that change, not the queries after it. */
static void check_fact_files(Generation *generation, const Facts *old, bool all) {
    const Program *program = compilation_program(generation->compilation);
    for (uint32_t i = 0; i < program->predicate_count; i++) {
        const Predicate *predicate = program->predicates[i];
        if (facts_have_source(generation->facts, predicate) &&
            (all || facts_were_read(old, predicate->name)))
            facts_rows(generation->facts, predicate);
    }
}

Importer *generation_fill(Generation *generation, const Generation *old, const Recipe *recipe,
                          Blueprint blueprint, Heap *scratch) {
    bool finds_files = blueprint.staged && (recipe->rereads_facts || recipe->moves_facts);
    add_parts(generation, old, recipe, blueprint.staged);
    if (!finds_files)
        facts_inherit_paths(generation->facts, old->facts);
    edits_declare(generation, old, blueprint.targets, blueprint.target_count);
    compile(generation, blueprint.flags);

    Importer *importer = importer_create(scratch, old->values, generation->values);
    if (!blueprint.staged || !recipe->rereads_facts)
        facts_inherit(generation->facts, old->facts, importer,
                      !blueprint.staged || !recipe->rereads_includes);
    if (blueprint.staged && old->compilation)
        check_fact_files(generation, old->facts, finds_files);
    edits_inherit(generation, old, importer, scratch);
    return importer;
}

size_t generation_weight(const Generation *generation) {
    size_t predicates = compilation_program(generation->compilation)->predicate_count;
    return heap_size(generation->heap) + predicates * PREDICATE_WEIGHT +
           value_store_size(generation->values) - generation->facts->value_bytes;
}
