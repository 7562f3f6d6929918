/* From the text of a query to its handle. */
#include <string.h>

#include "api/engine.h"
#include "datalog/parser.h"

typedef struct {
    ooddl_engine *engine;
    const char *text; /* or a path */
    VECTOR(ooddl_query *) queries;
} Preparation;

ooddl_query *engine_prepare(ooddl_engine *engine, Query *parsed, Batch *batch) {
    if (engine->has_souffle_source)
        souffle_adapt_query(engine->souffle, parsed);
    bool calls_main = parsed->is_main || (engine->oodl && oodl_adapt_query(engine->oodl, parsed));
    CompiledQuery compiled = compile_query(engine->compilation, parsed);
    ooddl_query *query = NEW(engine->heap, ooddl_query);
    *query =
        (ooddl_query){.engine = engine, .parsed = parsed, .compiled = compiled, .batch = batch};
    query->info = (ooddl_query_info){
        .text = parsed->text ? parsed->text : "@main",
        .variable_count = compiled.variable_count,
        .variables = compiled.variable_names,
        .three_valued = compiled.predicate->component->three_valued,
        .is_main = parsed->is_main,
        .style = calls_main ? OODDL_STYLE_OODL : OODDL_STYLE_RULE,
    };
    return query;
}

static void add_query(Preparation *call, Query *parsed, Batch *batch) {
    VECTOR_PUSH(call->engine->heap, call->queries, engine_prepare(call->engine, parsed, batch));
}

static void prepare_text(void *data) {
    Preparation *call = data;
    ooddl_engine *engine = call->engine;
    engine_require(engine, PHASE_COMPILED);
    const Source *source = source_create(engine->heap, "<query>", call->text, strlen(call->text));
    add_query(call, parse_query(engine->syntax, source), NULL);
}

ooddl_status ooddl_prepare(ooddl_engine *engine, const char *text, ooddl_query **query) {
    Preparation call = {.engine = engine, .text = text};
    ooddl_status status = engine_timed_call(engine, &engine->compile_seconds, prepare_text, &call);
    *query = status == OODDL_OK ? call.queries.items[0] : NULL;
    VECTOR_RELEASE(engine->heap, call.queries);
    return status;
}

static bool holds_query(const char *line, size_t length) {
    size_t start = strspn(line, " \t\r");
    return start < length && line[start] != '%' && strncmp(line + start, "//", 2) != 0;
}

static void prepare_lines(void *data) {
    Preparation *call = data;
    ooddl_engine *engine = call->engine;
    engine_require(engine, PHASE_COMPILED);
    const Source *file = source_read(engine_scratch(engine), call->text, NO_POSITION);
    Batch *batch = NEW(engine->heap, Batch);
    for (size_t offset = 0, number = 0; offset < file->length; number++) {
        const char *line = file->text + offset;
        const char *end = memchr(line, '\n', file->length - offset);
        size_t length = end ? (size_t)(end - line) : file->length - offset;
        offset += length + 1;
        if (!holds_query(line, length))
            continue;
        Source *source = source_create(engine->heap, file->name, line, length);
        source->lines_before = number;
        add_query(call, parse_query(engine->syntax, source), batch);
        context_poll(&engine->context);
    }
}

static void prepare_own(void *data) {
    Preparation *call = data;
    engine_require(call->engine, PHASE_COMPILED);
    const Syntax *syntax = call->engine->syntax;
    for (size_t i = 0; i < syntax->queries.count; i++)
        add_query(call, syntax->queries.items[i], NULL);
}

static ooddl_status prepare_many(Preparation call, void (*body)(void *data), size_t *count,
                                 ooddl_query *const **queries) {
    ooddl_status status =
        engine_timed_call(call.engine, &call.engine->compile_seconds, body, &call);
    if (status != OODDL_OK)
        VECTOR_RELEASE(call.engine->heap, call.queries);
    *count = call.queries.count;
    *queries = call.queries.items;
    return status;
}

ooddl_status ooddl_prepare_file(ooddl_engine *engine, const char *path, size_t *count,
                                ooddl_query *const **queries) {
    Preparation call = {.engine = engine, .text = path};
    return prepare_many(call, prepare_lines, count, queries);
}

ooddl_status ooddl_prepare_own(ooddl_engine *engine, size_t *count, ooddl_query *const **queries) {
    return prepare_many((Preparation){.engine = engine}, prepare_own, count, queries);
}

const ooddl_query_info *ooddl_describe(const ooddl_query *query) {
    return &query->info;
}
