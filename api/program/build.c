#include "api/program/build.h"

#include <string.h>

#include "api/engine/strategies.h"
#include "api/program/edits.h"
#include "api/program/souffle.h"
#include "api/queries/query.h"
#include "datalog/parse/parser.h"
#include "oodl/runtime/object_functions.h"
#include "oodl/runtime/state_functions.h"
#include "souffle/runtime/ordinals.h"
#include "souffle/runtime/word_functions.h"

enum {
    PREDICATE_WEIGHT = 4096, /* for what sessions keep about each */
    LEAST_ALLOWANCE = 1 << 20,
    MEMORY_PER_ALLOWANCE = 4,
    LIMIT_PER_ALLOWANCE = 16
};

/* Every program may call the functions of every front end, so that printed rules read back. */
static const FunctionTable *const EXTENSIONS[] = {&object_functions, &state_functions,
                                                  &word_functions, &ordinal_functions, NULL};

void successor_create(ooddl_engine *engine) {
    Heap *heap = engine->successor_heap = heap_create_child(engine->heap);
    Generation *generation = NEW(heap, Generation);
    generation->heap = generation->shelf.heap = heap;
    generation->values = value_store_create(heap);
    generation->evaluator =
        evaluator_create(heap_create_child(heap), generation->values, EXTENSIONS);
    generation->syntax = syntax_create(heap, generation->values, EXTENSIONS);
    generation->facts = facts_create(heap, generation->values, &engine->reading);
    engine->successor = generation;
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

static void add_parts(ooddl_engine *engine, bool staged) {
    const Recipe *recipe = &engine->recipe;
    Generation *generation = engine->successor;
    if (!staged || !recipe->rereads_includes)
        generation->shelf.earlier = &engine->generation->shelf;
    engine->context.shelf = &generation->shelf;
    bool has_souffle = false;
    for (size_t i = 0; i < (staged ? recipe->parts.count : recipe->settled_count); i++) {
        const Part *part = staged ? recipe_part(recipe, i) : recipe->parts.items[i];
        if (part)
            has_souffle |= add_part(generation, part);
    }
    engine->context.encoding = engine->encoding;
    engine->context.shelf = NULL;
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

Importer *successor_build(ooddl_engine *engine, Blueprint blueprint) {
    const Recipe *recipe = &engine->recipe;
    const Generation *old = engine->generation;
    successor_create(engine);
    Generation *generation = engine->successor;
    bool finds_files = blueprint.staged && (recipe->rereads_facts || recipe->moves_facts);
    add_parts(engine, blueprint.staged);
    if (!finds_files)
        facts_inherit_paths(generation->facts, old->facts);
    edits_declare(generation, old, blueprint.targets, blueprint.target_count);
    compile(generation, blueprint.flags);

    Importer *importer = importer_create(engine_scratch(engine), old->values, generation->values);
    if (!blueprint.staged || !recipe->rereads_facts)
        facts_inherit(generation->facts, old->facts, importer,
                      !blueprint.staged || !recipe->rereads_includes);
    if (blueprint.staged && old->compilation)
        check_fact_files(generation, old->facts, finds_files);
    edits_inherit(generation, old, importer, engine_scratch(engine));
    return importer;
}

static void import_ahead(void *importer, Value *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        value_import(importer, values[i]);
}

static void translate(void *importer, Value *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        values[i] = value_import(importer, values[i]);
}

static void visit_lasting_values(ooddl_engine *engine, ValueVisitor visitor) {
    visitor.visit(visitor.data, engine->transaction.cells.items, engine->transaction.cells.count);
    for (ooddl_query *query = engine->queries; query; query = query->next)
        query_visit_values(query, visitor);
}

void successor_install(ooddl_engine *engine, Importer *importer) {
    visit_lasting_values(engine, (ValueVisitor){import_ahead, importer});
    visit_lasting_values(engine, (ValueVisitor){translate, importer});
    for (ooddl_query *query = engine->queries; query; query = query->next)
        query->form = NULL;
    strategies_close_sessions(engine);
    generation_destroy(engine->generation);
    engine->generation = engine->successor;
    engine->successor = NULL;
    engine->successor_heap = NULL;
    engine->generation->useful_weight = generation_weight(engine->generation);
}

size_t generation_weight(const Generation *generation) {
    size_t predicates = compilation_program(generation->compilation)->predicate_count;
    return heap_size(generation->heap) + predicates * PREDICATE_WEIGHT +
           value_store_size(generation->values) - generation->facts->value_bytes;
}

/* Renewal costs the solved tables, so the more there are, the more litter is borne. The allowance
 * is fixed once, or the tables of dead queries would raise it for ever. */
static bool needs_renewal(Generation *generation) {
    const Context *context = generation->heap->context;
    size_t most = context->memory_limit / LIMIT_PER_ALLOWANCE;
    size_t weight = generation_weight(generation);
    size_t litter = weight > generation->useful_weight ? weight - generation->useful_weight : 0;
    if (!generation->allowance && litter > (most < LEAST_ALLOWANCE ? most : LEAST_ALLOWANCE)) {
        size_t share = context->memory_used / MEMORY_PER_ALLOWANCE;
        generation->allowance = share < most ? share : most;
    }
    return generation->spoilt || generation->facts->misjudged ||
           (generation->allowance && litter > generation->allowance);
}

static void renew(void *data) {
    ooddl_engine *engine = data;
    strategies_close_sessions(engine);
    successor_install(engine, successor_build(engine, (Blueprint){.flags = engine->flags}));
}

/* The limits are lifted, since the litter may be all that stands in the way of meeting them. If
 * renewal fails all the same, the old generation serves on. */
static void try_renewal(ooddl_engine *engine) {
    Context *context = &engine->context;
    Generation *old = engine->generation;
    size_t memory_limit = context->memory_limit;
    context->memory_limit = SIZE_MAX;
    context->timeout = 0;
    Status status = context_protect(context, renew, engine);
    context->memory_limit = memory_limit;
    engine_clean_up(engine);
    engine_start_clock(engine);
    if (status == STATUS_INTERRUPTED)
        context_rethrow(context);
    if (status == STATUS_ERROR) {
        old->spoilt = old->facts->misjudged = false;
        old->allowance = 2 * generation_weight(old);
    }
}

Generation *engine_ready(ooddl_engine *engine) {
    if (needs_renewal(engine_compiled(engine)))
        try_renewal(engine);
    return engine->generation;
}
