/* The answers that a query has gained and lost: it is solved whole, and compared with last time. */
#include "api/row_sort.h"
#include "api/solve.h"

typedef struct {
    ooddl_sink sink;
    ooddl_query *query;
    size_t width;
    WatchedRows rows; /* these three are the query's, once nothing can fail */
    Answers *gained, *lost;
} Watching;

static void take_answer(ooddl_sink *sink, const ooddl_value *tuple, ooddl_truth truth) {
    Watching *call = (Watching *)sink;
    const CompiledQuery *compiled = &call->query->compiled;
    VECTOR_RESERVE(call->query->engine->heap, call->rows, call->rows.count + call->width);
    Value *row = call->rows.items + call->rows.count;
    for (uint32_t i = 0; i < compiled->variable_count; i++)
        row[i] = tuple[compiled->columns[i]];
    row[compiled->variable_count] = truth == OODDL_UNDEFINED;
    call->rows.count += call->width;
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

static int compare_rows(const Value *left, const Value *right, size_t width) {
    for (size_t i = 0; i < width; i++)
        if (left[i] != right[i])
            return left[i] < right[i] ? -1 : 1;
    return 0;
}

/* A new generation numbers the values anew, which upsets their order. */
static const Value *old_rows_in_order(const Watching *call) {
    const WatchedRows *old = &call->query->watched;
    size_t width = call->width;
    for (size_t i = width; i < old->count; i += width) {
        if (compare_rows(old->items + i - width, old->items + i, width) < 0)
            continue;
        Heap *scratch = engine_scratch(call->query->engine);
        Value *rows = heap_copy(scratch, old->items, old->count * sizeof *rows);
        row_sort(scratch, rows, old->count / width, width);
        return rows;
    }
    return old->items;
}

static void compare(Watching *call) {
    ooddl_query *query = call->query;
    size_t width = call->width;
    answers_begin(&call->gained, query, query->info.three_valued);
    answers_begin(&call->lost, query, was_three_valued(query, width));
    row_sort(engine_scratch(query->engine), call->rows.items, call->rows.count / width, width);
    const Value *old = old_rows_in_order(call);
    for (size_t i = 0, j = 0; i < query->watched.count || j < call->rows.count;) {
        int order = i == query->watched.count ? 1
                    : j == call->rows.count   ? -1
                                              : compare_rows(old + i, call->rows.items + j, width);
        if (order < 0)
            add_answer(call->lost, old + i);
        if (order > 0)
            add_answer(call->gained, call->rows.items + j);
        i += order <= 0 ? width : 0;
        j += order >= 0 ? width : 0;
    }
}

static void watch(void *data) {
    Watching *call = data;
    ooddl_query *query = call->query;
    ooddl_engine *engine = query->engine;
    answers_free(&query->gained);
    answers_free(&query->lost);
    ValueStore *values = query_ready(engine, query)->values;
    call->width = query->compiled.variable_count + 1;
    query_run(query, 0, &call->sink);
    compare(call);
    answers_sort(call->gained, values, 0);
    answers_sort(call->lost, values, 0);
    VECTOR_RELEASE(engine->heap, query->watched);
    query->watched = call->rows;
    query->gained = call->gained;
    query->lost = call->lost;
}

ooddl_status ooddl_watch(ooddl_query *query, const ooddl_answers **gained,
                         const ooddl_answers **lost) {
    Watching call = {.sink = {.answer = take_answer}, .query = query};
    ooddl_status status =
        engine_timed_call(query->engine, &query->engine->solve_seconds, watch, &call);
    if (status != OODDL_OK) {
        VECTOR_RELEASE(query->engine->heap, call.rows);
        answers_free(&call.gained);
        answers_free(&call.lost);
    }
    *gained = call.gained ? &call.gained->public : &NO_ANSWERS;
    *lost = call.lost ? &call.lost->public : &NO_ANSWERS;
    return status;
}
