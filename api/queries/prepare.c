/* From the text of a query to its handle. */
#include <string.h>

#include "api/queries/query.h"

typedef struct {
    ooddl_engine *engine;
    const char *text; /* or a path */
    VECTOR(ooddl_query *) queries;
} Preparation;

static void add_query(Preparation *call, QueryOrigin origin, QueryBatch *batch) {
    VECTOR_RESERVE(call->engine->heap, call->queries, call->queries.count + 1);
    ooddl_query *query = query_create(call->engine, origin, batch);
    call->queries.items[call->queries.count++] = query;
}

static void prepare_text(void *data) {
    Preparation *call = data;
    engine_ready(call->engine);
    add_query(call, (QueryOrigin){.source = {"<query>", call->text, strlen(call->text), 0}}, NULL);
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
    engine_ready(engine);
    const Source *file = source_read(engine_scratch(engine), call->text, NO_POSITION);
    QueryBatch *batch = NEW(engine->heap, QueryBatch);
    for (size_t offset = 0, number = 0; offset < file->length; number++) {
        const char *line = file->text + offset;
        const char *end = memchr(line, '\n', file->length - offset);
        size_t length = end ? (size_t)(end - line) : file->length - offset;
        offset += length + 1;
        if (!holds_query(line, length))
            continue;
        add_query(call, (QueryOrigin){.source = {file->name, line, length, number}}, batch);
        context_poll(&engine->context);
    }
}

static void prepare_own(void *data) {
    Preparation *call = data;
    const Syntax *syntax = engine_ready(call->engine)->syntax;
    for (size_t i = 0; i < syntax->queries.count; i++)
        add_query(call, (QueryOrigin){.kind = ORIGIN_PROGRAM, .index = i}, NULL);
}

static ooddl_status prepare_many(Preparation call, void (*body)(void *data), size_t *count,
                                 ooddl_query *const **queries) {
    ooddl_status status =
        engine_timed_call(call.engine, &call.engine->compile_seconds, body, &call);
    if (status != OODDL_OK) {
        for (size_t i = 0; i < call.queries.count; i++)
            ooddl_free_query(call.queries.items[i]);
        VECTOR_RELEASE(call.engine->heap, call.queries);
    }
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

typedef struct {
    ooddl_engine *engine;
    size_t index;
    const ooddl_output **output;
} OutputPreparation;

static void prepare_output(void *data) {
    const OutputPreparation *call = data;
    ooddl_engine *engine = call->engine;
    const Souffle *souffle = engine_ready(engine)->souffle;
    QueryOrigin origin = {.kind = ORIGIN_OUTPUT, .index = call->index};
    if (souffle && call->index < souffle_output_count(souffle))
        *call->output = &query_create(engine, origin, &engine->outputs)->output;
}

ooddl_status ooddl_prepare_output(ooddl_engine *engine, size_t index, const ooddl_output **output) {
    *output = NULL;
    return engine_call(engine, prepare_output, &(OutputPreparation){engine, index, output});
}
