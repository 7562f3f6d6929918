/* The answers that a query has gained and lost. A session that follows the query's goal tells them;
 * failing that, the query is solved whole and compared with last time. */
#include <string.h>

#include "api/answers/row_sort.h"
#include "api/engine/strategies.h"
#include "api/queries/following.h"
#include "api/queries/solve.h"

typedef struct {
    ooddl_sink sink;
    ooddl_query *query;
    WatchedRows rows;
} RowSink;

typedef struct {
    ooddl_query *query;
    size_t width;
    RowSink present, come, gone;
    Answers *gained, *lost; /* the query's, once nothing can fail */
} Watching;

static void take_answer(ooddl_sink *sink, const ooddl_value *tuple, ooddl_truth truth) {
    RowSink *own = (RowSink *)sink;
    const CompiledQuery *compiled = &own->query->compiled;
    size_t width = compiled->variable_count + 1;
    VECTOR_RESERVE(own->query->engine->heap, own->rows, own->rows.count + width);
    Value *row = own->rows.items + own->rows.count;
    for (uint32_t i = 0; i < compiled->variable_count; i++)
        row[i] = tuple[compiled->columns[i]];
    row[compiled->variable_count] = truth == OODDL_UNDEFINED;
    own->rows.count += width;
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
    for (size_t i = width - 1; i < query->watched.whole.count; i += width)
        if (query->watched.whole.items[i])
            return true;
    return query->info.three_valued;
}

static int compare_rows(const Value *left, const Value *right, size_t width) {
    for (size_t i = 0; i < width; i++)
        if (left[i] != right[i])
            return left[i] < right[i] ? -1 : 1;
    return 0;
}

static bool is_in_order(WatchedRows rows, size_t width) {
    for (size_t i = width; i < rows.count; i += width)
        if (compare_rows(rows.items + i - width, rows.items + i, width) > 0)
            return false;
    return true;
}

/* In order, which a new build upsets by numbering the values anew. */
static WatchedRows rows_last_seen(const Watching *call) {
    const Watched *watched = &call->query->watched;
    size_t width = call->width;
    ooddl_rows flipped = row_set_rows(&watched->flipped);
    if (flipped.count == 0 && is_in_order(watched->whole, width))
        return watched->whole;
    Heap *scratch = engine_scratch(call->query->engine);
    ooddl_rows both =
        rows_concatenate(scratch, (ooddl_rows){watched->whole.count / width, watched->whole.items},
                         flipped, (uint32_t)width);
    WatchedRows rows = {.items =
                            heap_copy(scratch, both.values, both.count * width * sizeof(Value))};
    row_sort(scratch, rows.items, both.count, width);
    for (size_t i = 0; i < both.count; i++) {
        const Value *row = rows.items + i * width;
        if (i + 1 < both.count && compare_rows(row, row + width, width) == 0) {
            i++;
            continue;
        }
        memmove(rows.items + rows.count, row, width * sizeof *row);
        rows.count += width;
    }
    return rows;
}

static void sort_changes(const Watching *call) {
    ValueStore *values = call->query->engine->build->values;
    answers_sort(call->gained, values, 0);
    answers_sort(call->lost, values, 0);
}

static void compare_whole(Watching *call) {
    ooddl_query *query = call->query;
    size_t width = call->width;
    WatchedRows rows = call->present.rows;
    answers_begin(&call->gained, query_answered(query), query->info.three_valued);
    answers_begin(&call->lost, query_answered(query), was_three_valued(query, width));
    row_sort(engine_scratch(query->engine), rows.items, rows.count / width, width);
    WatchedRows old = rows_last_seen(call);
    for (size_t i = 0, j = 0; i < old.count || j < rows.count;) {
        int order = i == old.count    ? 1
                    : j == rows.count ? -1
                                      : compare_rows(old.items + i, rows.items + j, width);
        if (order < 0)
            add_answer(call->lost, old.items + i);
        if (order > 0)
            add_answer(call->gained, rows.items + j);
        i += order <= 0 ? width : 0;
        j += order >= 0 ? width : 0;
    }
    sort_changes(call);
    call->present.rows = query->watched.whole;
    query->watched.whole = rows;
    row_set_release(query->engine->heap, &query->watched.flipped);
}

static void flip(ooddl_query *query, WatchedRows rows) {
    RowSet *flipped = &query->watched.flipped;
    for (size_t i = 0; i < rows.count; i += flipped->width) {
        uint32_t number = row_set_find(flipped, rows.items + i);
        if (number == NO_ROW)
            row_set_add(query->engine->heap, flipped, rows.items + i, 0);
        else
            row_set_remove(flipped, number);
    }
}

static void take_changes(Watching *call) {
    ooddl_query *query = call->query;
    WatchedRows come = call->come.rows;
    WatchedRows gone = call->gone.rows;
    answers_begin(&call->gained, query_answered(query), false);
    answers_begin(&call->lost, query_answered(query), false);
    for (size_t i = 0; i < come.count; i += call->width)
        add_answer(call->gained, come.items + i);
    for (size_t i = 0; i < gone.count; i += call->width)
        add_answer(call->lost, gone.items + i);
    sort_changes(call);
    query->watched.flipped.width = (uint32_t)call->width;
    row_set_reserve(query->engine->heap, &query->watched.flipped,
                    (come.count + gone.count) / call->width);
    flip(query, come);
    flip(query, gone);
}

/* Returns whether a session has told them. */
static bool ask_for_changes(Watching *call, const ooddl_goal *goal) {
    ooddl_query *query = call->query;
    ooddl_engine *engine = query->engine;
    Session *session = strategies_find_session(engine, query->watched.session);
    if (!session || session->strategy != strategies_choose(query, goal))
        return false;
    context_poll(&engine->context);
    engine->running = session;
    bool told = session->strategy->changes(session->state, query->watched.number, &call->come.sink,
                                           &call->gone.sink);
    engine->running = NULL;
    if (!told)
        query->watched.session = 0;
    return told;
}

/* The goal has just been solved. */
static void follow(ooddl_query *query, const ooddl_goal *goal) {
    ooddl_engine *engine = query->engine;
    if (engine->build->interpreted || query->info.three_valued)
        return;
    Session *session = strategies_enter_session(engine, strategies_choose(query, goal), false);
    if (session->public.editable && session->strategy->watch && session->strategy->changes) {
        query->watched.number = session->strategy->watch(session->state, goal);
        query->watched.session = session->serial;
    }
    engine->running = NULL;
}

static void watch(void *data) {
    Watching *call = data;
    ooddl_query *query = call->query;
    answers_free(&query->gained);
    answers_free(&query->lost);
    query_ready(query->engine, query);
    call->width = query->compiled.variable_count + 1;
    ooddl_goal goal = {query->compiled.predicate, query->compiled.arguments, 0};
    if (ask_for_changes(call, &goal)) {
        take_changes(call);
    } else {
        watch_stop_following(query);
        query_run(query, 0, &call->present.sink);
        follow(query, &goal);
        compare_whole(call);
    }
    query->gained = call->gained;
    query->lost = call->lost;
}

ooddl_status ooddl_watch(ooddl_query *query, const ooddl_answers **gained,
                         const ooddl_answers **lost) {
    ooddl_engine *engine = query->engine;
    RowSink sink = {.sink.answer = take_answer, .query = query};
    Watching call = {.query = query, .present = sink, .come = sink, .gone = sink};
    ooddl_status status = engine_timed_call(engine, &engine->solve_seconds, watch, &call);
    VECTOR_RELEASE(engine->heap, call.present.rows);
    VECTOR_RELEASE(engine->heap, call.come.rows);
    VECTOR_RELEASE(engine->heap, call.gone.rows);
    if (status != OODDL_OK) {
        watch_stop_following(query);
        answers_free(&call.gained);
        answers_free(&call.lost);
    }
    *gained = call.gained ? &call.gained->public : &NO_ANSWERS;
    *lost = call.lost ? &call.lost->public : &NO_ANSWERS;
    return status;
}
