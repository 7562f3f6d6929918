/* Writing an output of a Soufflé program. */
#include "api/query.h"
#include "souffle/writing.h"

typedef struct {
    ooddl_query *query;
    bool size_only;
    SouffleWriting writing;
} Delivery;

static void examine(void *data) {
    Delivery *call = data;
    ooddl_query *query = call->query;
    const Souffle *souffle = query_ready(query->engine, query)->souffle;
    if (query->info.three_valued)
        fail_at(
            &query->engine->context, query->parsed->position,
            "this relation depends on a cycle through negation, which an output file cannot show");
    call->size_only = souffle_output_is_size(souffle, query->origin.index);
}

static void deliver(void *data) {
    Delivery *call = data;
    ooddl_engine *engine = call->query->engine;
    souffle_write(engine->generation->souffle, engine_scratch(engine), call->query->origin.index,
                  &call->writing);
}

ooddl_status ooddl_write_output(const ooddl_output *output, bool as_table,
                                void (*write)(void *data, const char *bytes, size_t length),
                                void *data) {
    ooddl_query *query = output->query;
    Delivery call = {query, false, {.as_table = as_table, .write = write, .data = data}};
    uint64_t count = 0;
    const ooddl_answers *answers = NULL;
    ooddl_status status = engine_call(query->engine, examine, &call);
    if (status == OODDL_OK)
        status = call.size_only ? ooddl_count(query, 0, &count) : ooddl_solve(query, 0, &answers);
    if (status != OODDL_OK)
        return status;
    call.writing.row_count = answers ? answers->count : count;
    call.writing.cells = answers ? answers->cells : NULL;
    call.writing.values = answers ? query->answers->values.items : NULL;
    status = engine_call(query->engine, deliver, &call);
    answers_free(&query->answers);
    return status;
}
