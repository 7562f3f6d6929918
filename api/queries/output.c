/* Writing an output of a Soufflé program. */
#include "api/queries/solve.h"
#include "souffle/run/host.h"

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
    if (!call->writing.as_table && query->output.is_database != (call->writing.database != NULL))
        fail(&query->engine->context, STATUS_USAGE, "%s",
             query->output.is_database
                 ? "this output is a database, which ooddl_store_output writes"
                 : "this output is no database; use ooddl_write_output");
    call->size_only = souffle_output_is_size(souffle, query->origin.index);
}

static void deliver(void *data) {
    Delivery *call = data;
    ooddl_engine *engine = call->query->engine;
    souffle_write(engine->build->souffle, engine_scratch(engine), call->query->origin.index,
                  &call->writing);
}

static void read_rows(void *rows, uint32_t *cells, size_t count) {
    sorted_rows_read(rows, cells, count);
}

static ooddl_status find_rows(Delivery *call) {
    if (call->size_only)
        return ooddl_count(call->query, 0, &call->writing.row_count);
    ooddl_status status = query_solve_in_order(call->query);
    if (status != OODDL_OK)
        return status;
    Answers *answers = call->query->answers;
    call->writing.row_count = answers->public.count;
    call->writing.read = read_rows;
    call->writing.rows = &answers->rows;
    call->writing.values = answers->values.items;
    return OODDL_OK;
}

static ooddl_status solve_and_deliver(ooddl_query *query, SouffleWriting writing) {
    Delivery call = {query, false, writing};
    ooddl_status status = engine_call(query->engine, examine, &call);
    if (status == OODDL_OK)
        status = find_rows(&call);
    if (status == OODDL_OK)
        status = engine_call(query->engine, deliver, &call);
    answers_free(&query->answers);
    return status;
}

ooddl_status ooddl_write_output(const ooddl_output *output, bool as_table,
                                void (*write)(void *data, const char *bytes, size_t length),
                                void *data) {
    return solve_and_deliver(output->query,
                             (SouffleWriting){.as_table = as_table, .write = write, .data = data});
}

ooddl_status ooddl_store_output(const ooddl_output *output, const char *path) {
    return solve_and_deliver(output->query, (SouffleWriting){.database = path});
}
