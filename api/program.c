/* Adding the parts of a program, and compiling it. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "api/directory.h"
#include "api/souffle.h"
#include "base/spelling.h"
#include "datalog/parser.h"

typedef struct {
    ooddl_engine *engine;
    const char *name;
    const char *text; /* null to read the file of that name */
} Addition;

static ooddl_dialect guess_dialect(const Source *source) {
    const char *dot = strrchr(source->name, '.');
    const char *extension = dot ? dot + 1 : "";
    if (strcmp(extension, "pl") == 0 || strcmp(extension, "P") == 0)
        return OODDL_DIALECT_RULES;
    if (strcmp(extension, "oodl") != 0 && souffle_recognises(source))
        return OODDL_DIALECT_SOUFFLE;
    return strcmp(extension, "dl") == 0 ? OODDL_DIALECT_RULES : OODDL_DIALECT_OODL;
}

void ooddl_use_dialect(ooddl_engine *engine, ooddl_dialect dialect) {
    engine->dialect = dialect;
}

/* Fails if the file is missing and its directory has one of a like name. */
static void catch_mistyped_name(Heap *heap, const char *path) {
    if (strcmp(path, "-") == 0 || access(path, F_OK) == 0 || errno != ENOENT)
        return;
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *prefix = heap_string(heap, path, (size_t)(name - path));
    FileNames neighbours = directory_files(heap, slash ? prefix : ".");
    Suggestion suggestion = suggestion_create(name);
    for (size_t i = 0; i < neighbours.count; i++)
        suggestion_consider(&suggestion, neighbours.items[i]);
    if (suggestion.nearest && strcmp(suggestion.nearest, name) != 0)
        fail(heap->context, STATUS_ERROR, "cannot read %s: %s; did you mean %s%s?", path,
             strerror(ENOENT), prefix, suggestion.nearest);
}

static void add_source(void *data) {
    const Addition *call = data;
    ooddl_engine *engine = call->engine;
    engine_require(engine, PHASE_ADDING);
    if (!call->text)
        catch_mistyped_name(engine_scratch(engine), call->name);
    const Source *source =
        call->text ? source_create(engine->heap, call->name, call->text, strlen(call->text))
                   : source_read(engine->heap, call->name, NO_POSITION);
    engine->phase = PHASE_REFUSED;
    ooddl_dialect dialect = engine->dialect ? engine->dialect : guess_dialect(source);
    if (dialect == OODDL_DIALECT_RULES) {
        parse_rules(engine->syntax, source);
    } else if (dialect == OODDL_DIALECT_SOUFFLE) {
        engine->has_souffle_source = true;
        souffle_add_source(engine_souffle(engine), source);
    } else {
        if (!engine->oodl)
            engine->oodl = oodl_create(engine->syntax);
        oodl_add_source(engine->oodl, source);
    }
    engine->phase = PHASE_ADDING;
}

ooddl_status ooddl_add_file(ooddl_engine *engine, const char *path) {
    return engine_timed_call(engine, &engine->compile_seconds, add_source,
                             &(Addition){engine, path, NULL});
}

ooddl_status ooddl_add_text(ooddl_engine *engine, const char *name, const char *text) {
    return engine_timed_call(engine, &engine->compile_seconds, add_source,
                             &(Addition){engine, name, text});
}

static void add_directory(void *data) {
    const Addition *call = data;
    engine_require(call->engine, PHASE_ADDING);
    facts_add_directory(call->engine->facts, call->name);
}

ooddl_status ooddl_add_facts(ooddl_engine *engine, const char *directory) {
    return engine_call(engine, add_directory, &(Addition){engine, directory, NULL});
}

typedef struct {
    ooddl_engine *engine;
    unsigned flags;
} Compiling;

static void compile(void *data) {
    const Compiling *call = data;
    ooddl_engine *engine = call->engine;
    engine_require(engine, PHASE_ADDING);
    engine->phase = PHASE_REFUSED;
    CompileOptions options = {.stratified = (call->flags & OODDL_STRATIFIED) != 0,
                              .has_fact_file = facts_have_file,
                              .list_fact_files = facts_list_files,
                              .data = engine->facts};
    if (engine->has_souffle_source)
        souffle_finish(engine->souffle);
    if (engine->oodl)
        oodl_finish(engine->oodl, options);
    if (call->flags & OODDL_INTERPRET) {
        if (!engine->oodl)
            fail(&engine->context, STATUS_ERROR,
                 "the interpreter runs OODL, and this program has only rules");
        engine->interpreted = oodl_check(engine->oodl, options);
    }
    engine->compilation = compile_program(engine->syntax, options);
    engine->facts->compilation = engine->compilation;
    if (call->flags & OODDL_WARN_NEGATIVE_CYCLES)
        warn_of_negative_cycles(engine->compilation);
    engine->profiling = (call->flags & OODDL_PROFILE) != 0;
    engine->phase = PHASE_COMPILED;
}

ooddl_status ooddl_compile(ooddl_engine *engine, unsigned flags) {
    return engine_timed_call(engine, &engine->compile_seconds, compile,
                             &(Compiling){engine, flags});
}

static void read_facts(void *data) {
    ooddl_engine *engine = data;
    engine_require(engine, PHASE_COMPILED);
    const Program *program = compilation_program(engine->compilation);
    for (uint32_t i = 0; i < program->predicate_count; i++)
        if (!engine->has_souffle_source ||
            !souffle_evaluates(engine->souffle, program->predicates[i]))
            facts_rows(engine->facts, program->predicates[i]);
}

ooddl_status ooddl_read_facts(ooddl_engine *engine) {
    return engine_call(engine, read_facts, engine);
}
