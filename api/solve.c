/* Running a query, and writing out the values of its answers. */
#include <string.h>

#include "api/strategies.h"
#include "base/json.h"
#include "base/value_text.h"
#include "oodl/interpreter/interpreter.h"

typedef struct {
    ooddl_sink sink; /* counts */
    ooddl_query *query;
    uint64_t limit;
    uint64_t count;
} Solving;

static void run(const Solving *call, ooddl_sink *sink) {
    ooddl_query *query = call->query;
    ooddl_engine *engine = query->engine;
    context_poll(&engine->context);
    if (engine->interpreted) {
        FactSource facts = facts_source(engine->facts);
        Interpreter interpreter = {engine->interpreted, compilation_program(engine->compilation),
                                   engine->evaluator, facts.rows, facts.data};
        interpret(&interpreter, engine_scratch(engine), query->parsed, &query->compiled, sink);
        return;
    }
    ooddl_goal goal = {query->compiled.predicate, query->compiled.arguments, call->limit};
    session_solve(strategies_enter_session(engine, strategies_choose(query, &goal), false), &goal,
                  sink);
    engine->running = NULL;
    engine->context.growing = NULL;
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
    run(call, &call->sink);
}

ooddl_status ooddl_count(ooddl_query *query, uint64_t limit, uint64_t *count) {
    Solving call = {{count_answer, count_many}, query, limit, 0};
    ooddl_status status =
        engine_timed_call(query->engine, &query->engine->solve_seconds, count_answers, &call);
    *count = limit && limit < call.count ? limit : call.count;
    return status;
}

static void gather_answers(void *data) {
    const Solving *call = data;
    ooddl_engine *engine = call->query->engine;
    answers_begin(&engine->answers, engine->heap, &call->query->compiled);
    run(call, &engine->answers.sink);
}

static void sort_answers(void *data) {
    const Solving *call = data;
    ooddl_engine *engine = call->query->engine;
    answers_sort(&engine->answers, engine->values, call->limit);
}

ooddl_status ooddl_solve(ooddl_query *query, uint64_t limit, const ooddl_answers **answers) {
    ooddl_engine *engine = query->engine;
    Solving call = {.query = query, .limit = limit};
    ooddl_status status = engine_timed_call(engine, &engine->solve_seconds, gather_answers, &call);
    if (status == OODDL_OK)
        status = engine_timed_call(engine, &engine->sort_seconds, sort_answers, &call);
    if (status != OODDL_OK)
        answers_clear(&engine->answers);
    *answers = &engine->answers.public;
    return status;
}

typedef struct {
    ooddl_engine *engine;
    const char *string; /* null for the cell's value */
    uint32_t cell;
    ooddl_style style;
    ooddl_text *text;
} Writing;

static Value value_to_write(const Writing *call) {
    ooddl_engine *engine = call->engine;
    if (call->string)
        return value_string(engine->values, call->string, strlen(call->string));
    if (call->cell >= engine->answers.public.value_count)
        fail(&engine->context, STATUS_USAGE, "the latest answers have no value %u", call->cell);
    return engine->answers.values[call->cell];
}

static void write_value(void *data) {
    static const ValueStyle styles[] = {[OODDL_STYLE_RULE] = STYLE_ANSWER,
                                        [OODDL_STYLE_CELL] = STYLE_CELL,
                                        [OODDL_STYLE_OODL] = STYLE_OODL};
    const Writing *call = data;
    ooddl_engine *engine = call->engine;
    Value value = value_to_write(call);
    if (call->style == OODDL_STYLE_JSON)
        text_add_json_value(engine_begin_text(engine), engine->values, value);
    else if ((size_t)call->style < COUNT_OF(styles))
        text_add_value(engine_begin_text(engine), engine->values, value, styles[call->style]);
    else
        fail(&engine->context, STATUS_USAGE, "there is no style %d", (int)call->style);
    *call->text = engine_end_text(engine);
}

ooddl_status ooddl_value_text(const ooddl_answers *answers, uint32_t cell, ooddl_style style,
                              ooddl_text *text) {
    ooddl_engine *engine =
        (ooddl_engine *)((const char *)answers - offsetof(ooddl_engine, answers.public));
    return engine_call(engine, write_value, &(Writing){engine, NULL, cell, style, text});
}

ooddl_status ooddl_string_text(ooddl_engine *engine, const char *string, ooddl_style style,
                               ooddl_text *text) {
    return engine_call(engine, write_value, &(Writing){engine, string, 0, style, text});
}
