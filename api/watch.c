/* The answers that a query has gained and lost: it is solved whole, and compared with last time. */
#include <string.h>

#include "api/solve.h"

typedef struct {
    ooddl_sink sink;
    ooddl_query *query;
    Heap *heap;
    RowSet rows;            /* as in `watched`, and tagged with whether they are there */
    Answers *gained, *lost; /* the query's, once nothing can fail */
} Watching;

static void take_answer(ooddl_sink *sink, const ooddl_value *tuple, ooddl_truth truth) {
    Watching *call = (Watching *)sink;
    const CompiledQuery *compiled = &call->query->compiled;
    Value row[OODDL_MAX_ARITY + 1];
    for (uint32_t i = 0; i < compiled->variable_count; i++)
        row[i] = tuple[compiled->columns[i]];
    row[compiled->variable_count] = truth == OODDL_UNDEFINED;
    row_set_add(call->heap, &call->rows, row, false);
}

static void add_answer(Answers *answers, const Value *row) {
    Value tuple[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < answers->variable_count; i++)
        tuple[answers->columns[i]] = row[i];
    answers->sink.answer(&answers->sink, tuple,
                         row[answers->variable_count] ? OODDL_UNDEFINED : OODDL_TRUE);
}

/* Even if the program is now two-valued, an answer that was undefined is lost as that. */
static bool was_three_valued(const ooddl_query *query, size_t width) {
    for (size_t i = width - 1; i < query->watched.count; i += width)
        if (query->watched.items[i])
            return true;
    return query->info.three_valued;
}

static void compare(Watching *call) {
    ooddl_query *query = call->query;
    RowSet *rows = &call->rows;
    answers_begin(&call->gained, query, query->info.three_valued);
    answers_begin(&call->lost, query, was_three_valued(query, rows->width));
    for (size_t i = 0; i < query->watched.count; i += rows->width) {
        uint32_t number = row_set_find(rows, query->watched.items + i);
        if (number == NO_ROW)
            add_answer(call->lost, query->watched.items + i);
        else
            rows->tags.items[number] = true;
    }
    for (size_t i = 0; i < row_set_count(rows); i++)
        if (!rows->tags.items[i])
            add_answer(call->gained, row_set_row(rows, i));
}

static void watch(void *data) {
    Watching *call = data;
    ooddl_query *query = call->query;
    ooddl_engine *engine = query->engine;
    answers_free(&query->gained);
    answers_free(&query->lost);
    ValueStore *values = query_ready(engine, query)->values;
    call->heap = engine_scratch(engine);
    call->rows.width = query->compiled.variable_count + 1;
    query_run(query, 0, &call->sink);
    compare(call);
    answers_sort(call->gained, values, 0);
    answers_sort(call->lost, values, 0);
    size_t count = row_set_count(&call->rows) * call->rows.width;
    VECTOR_RESERVE(engine->heap, query->watched, count);
    if (count)
        memcpy(query->watched.items, call->rows.cells.items, count * sizeof(Value));
    query->watched.count = count;
    query->gained = call->gained;
    query->lost = call->lost;
}

ooddl_status ooddl_watch(ooddl_query *query, const ooddl_answers **gained,
                         const ooddl_answers **lost) {
    Watching call = {.sink = {.answer = take_answer}, .query = query};
    ooddl_status status =
        engine_timed_call(query->engine, &query->engine->solve_seconds, watch, &call);
    if (status != OODDL_OK) {
        answers_free(&call.gained);
        answers_free(&call.lost);
    }
    *gained = call.gained ? &call.gained->public : &NO_ANSWERS;
    *lost = call.lost ? &call.lost->public : &NO_ANSWERS;
    return status;
}
