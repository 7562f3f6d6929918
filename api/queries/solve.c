/* Running a query. */
#include "api/queries/solve.h"

#include "api/engine/strategies.h"
#include "oodl/interpreter/interpreter.h"
#include "plugins/built_in.h"

const ooddl_answers NO_ANSWERS = {0};

typedef struct {
    ooddl_sink sink; /* counts */
    ooddl_query *query;
    uint64_t limit;
    uint64_t count;
} Solving;

typedef struct {
    ooddl_sink sink;
    ooddl_sink *counter;
    const ValueStore *values;
} SizeSink;

static void count_class(ooddl_sink *sink, const ooddl_value *tuple, ooddl_truth truth) {
    (void)truth;
    const SizeSink *sizes = (SizeSink *)sink;
    int64_t size = 0;
    value_to_int64(sizes->values, tuple[1], &size);
    sizes->counter->count(sizes->counter, (uint64_t)size);
}

/* An equivalence has as many pairs with each element as that one's class has elements. */
static void solve_goal(const Build *build, Session *session, ooddl_goal goal, ooddl_sink *sink) {
    const Predicate *sizes = compilation_class_sizes(build->compilation, goal.predicate);
    SizeSink size_sink = {{.answer = count_class}, sink, build->values};
    if (sizes && sink->count && session->strategy->solve == seminaive_strategy.solve &&
        goal.arguments[0] == NO_VALUE && goal.arguments[1] == NO_VALUE) {
        goal.predicate = sizes;
        sink = &size_sink.sink;
    }
    session_solve(session, &goal, sink);
}

static void run(ooddl_query *query, uint64_t limit, ooddl_sink *sink) {
    ooddl_engine *engine = query->engine;
    const Build *build = engine->build;
    if (build->interpreted) {
        FactSource facts = facts_source(build->facts);
        InterpreterHost host = {build->interpreted, compilation_program(build->compilation),
                                build->evaluator, facts.rows, facts.data};
        interpret(&host, engine_scratch(engine), query->parsed, &query->compiled, sink);
        return;
    }
    ooddl_goal goal = {query->compiled.predicate, query->compiled.arguments, limit};
    solve_goal(build, strategies_enter_session(engine, strategies_choose(query, &goal), false),
               goal, sink);
    engine->running = NULL;
    engine->context.growing = NULL;
}

void query_run(ooddl_query *query, uint64_t limit, ooddl_sink *sink) {
    Build *build = query->engine->build;
    context_poll(&query->engine->context);
    size_t before = build_weight(build);
    run(query, limit, sink);
    size_t after = build_weight(build);
    renewal_note_solving(build, after > before ? after - before : 0);
}

static void count_answer(ooddl_sink *sink, const ooddl_value *tuple, ooddl_truth truth) {
    (void)tuple;
    ((Solving *)sink)->count += truth == OODDL_TRUE;
}

static void count_many(ooddl_sink *sink, uint64_t count) {
    ((Solving *)sink)->count += count;
}

static void count_answers(void *data) {
    Solving *call = data;
    query_ready(call->query->engine, call->query);
    query_run(call->query, call->limit, &call->sink);
}

ooddl_status ooddl_count(ooddl_query *query, uint64_t limit, uint64_t *count) {
    Solving call = {{.answer = count_answer, .count = count_many}, query, limit, 0};
    ooddl_status status =
        engine_timed_call(query->engine, &query->engine->solve_seconds, count_answers, &call);
    *count = status != OODDL_OK ? 0 : limit && limit < call.count ? limit : call.count;
    return status;
}

static Answers *gather(ooddl_query *query, uint64_t limit) {
    answers_free(&query->answers);
    query_ready(query->engine, query);
    Answers *answers =
        answers_begin(&query->answers, query_answered(query), query->info.three_valued);
    query_run(query, limit, &answers->sink);
    return answers;
}

static void count_as_sorting(ooddl_engine *engine, double start) {
    double seconds = context_now() - start;
    engine->sort_seconds += seconds;
    engine->solve_seconds -= seconds;
}

static void solve(void *data) {
    const Solving *call = data;
    ooddl_engine *engine = call->query->engine;
    Answers *answers = gather(call->query, call->limit);
    double start = context_now();
    answers_sort(answers, engine->build->values, call->limit);
    count_as_sorting(engine, start);
}

static void solve_in_order(void *data) {
    ooddl_query *query = data;
    Answers *answers = gather(query, 0);
    double start = context_now();
    answers_order(answers, query->engine->build->values);
    count_as_sorting(query->engine, start);
}

ooddl_status query_solve_in_order(ooddl_query *query) {
    return engine_timed_call(query->engine, &query->engine->solve_seconds, solve_in_order, query);
}

ooddl_status ooddl_solve(ooddl_query *query, uint64_t limit, const ooddl_answers **answers) {
    ooddl_engine *engine = query->engine;
    Solving call = {.query = query, .limit = limit};
    ooddl_status status = engine_timed_call(engine, &engine->solve_seconds, solve, &call);
    if (status != OODDL_OK)
        answers_free(&query->answers);
    *answers = query->answers ? &query->answers->public : &NO_ANSWERS;
    return status;
}

void ooddl_free_answers(ooddl_query *query) {
    answers_free(&query->answers);
}
