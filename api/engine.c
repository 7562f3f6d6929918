#include "api/engine.h"

#include <stdlib.h>

#include "api/strategies.h"
#include "base/crew.h"

_Static_assert((int)OODDL_ERROR == STATUS_ERROR && (int)OODDL_USAGE == STATUS_USAGE &&
                   (int)OODDL_LIMIT == STATUS_LIMIT && (int)OODDL_INTERRUPTED == STATUS_INTERRUPTED,
               "a status is handed on as it is");

ooddl_status engine_call(ooddl_engine *engine, void (*body)(void *data), void *data) {
    Status status = context_protect(&engine->context, body, data);
    if (status != STATUS_OK && engine->running)
        strategies_close_session(engine, engine->running);
    if (status == STATUS_INTERRUPTED)
        atomic_store(&engine->context.interrupted, false);
    engine->running = NULL;
    engine->context.growing = NULL;
    heap_destroy(engine->scratch);
    engine->scratch = NULL;
    return (ooddl_status)status;
}

ooddl_status engine_timed_call(ooddl_engine *engine, double *seconds, void (*body)(void *data),
                               void *data) {
    double start = context_now() - engine->facts->seconds;
    ooddl_status status = engine_call(engine, body, data);
    *seconds += context_now() - engine->facts->seconds - start;
    return status;
}

Heap *engine_scratch(ooddl_engine *engine) {
    if (!engine->scratch)
        engine->scratch = heap_create_child(engine->heap);
    return engine->scratch;
}

void engine_require(ooddl_engine *engine, Phase phase) {
    static const char *const states[] = {[PHASE_ADDING] = "is not compiled yet",
                                         [PHASE_COMPILED] = "is compiled already",
                                         [PHASE_REFUSED] = "was refused"};
    if (engine->phase != phase)
        fail(&engine->context, STATUS_USAGE, "the program %s", states[engine->phase]);
}

Heap *engine_begin_report(ooddl_engine *engine) {
    Heap *heap = heap_create_child(engine->heap);
    heap_destroy(engine->report_heap);
    engine->report_heap = heap;
    return heap;
}

Text *engine_begin_text(ooddl_engine *engine) {
    engine->text.length = 0;
    return &engine->text;
}

ooddl_text engine_end_text(ooddl_engine *engine) {
    return (ooddl_text){text_string(&engine->text), engine->text.length};
}

static void pass_on_warning(void *listener, const char *message) {
    ooddl_engine *engine = listener;
    if (engine->warn)
        engine->warn(engine->warn_data, message);
}

static void pass_on_progress(void *listener, const Context *context) {
    ooddl_engine *engine = listener;
    if (engine->report_progress)
        engine->report_progress(engine->progress_data, context->growing, context->memory_used);
}

static void populate(void *data) {
    ooddl_engine *engine = data;
    engine->heap = heap_create(&engine->context);
    engine->text = text_create(engine->heap);
    engine->values = value_store_create(engine->heap);
    engine->evaluator = evaluator_create(engine->heap, engine->values);
    engine->syntax = syntax_create(engine->heap, engine->values);
    engine->facts = facts_create(engine->heap, engine->values);
    engine->registry = registry_create(engine->heap);
    strategies_describe(engine);
}

ooddl_engine *ooddl_open(void) {
    ooddl_engine *engine = calloc(1, sizeof *engine);
    if (!engine)
        return NULL;
    context_initialize(&engine->context);
    crew_resize(&engine->context, 0);
    engine->context.listener = engine;
    engine->context.on_warning = pass_on_warning;
    engine->context.on_poll = pass_on_progress;
    if (engine_call(engine, populate, engine) == OODDL_OK)
        return engine;
    ooddl_close(engine);
    return NULL;
}

void ooddl_close(ooddl_engine *engine) {
    if (!engine)
        return;
    while (engine->sessions.count)
        strategies_close_session(engine, engine->sessions.items[0].session);
    if (engine->registry)
        registry_close(engine->registry);
    if (engine->evaluator)
        evaluator_close(engine->evaluator);
    heap_destroy(engine->heap);
    crew_close(&engine->context);
    free(engine);
}

const char *ooddl_error(const ooddl_engine *engine) {
    return engine->context.message;
}

void ooddl_on_warning(ooddl_engine *engine, void (*warn)(void *data, const char *message),
                      void *data) {
    engine->warn = warn;
    engine->warn_data = data;
}

void ooddl_on_progress(ooddl_engine *engine,
                       void (*report)(void *data, const char *predicate, size_t memory),
                       void *data) {
    engine->report_progress = report;
    engine->progress_data = data;
}

void ooddl_limit_time(ooddl_engine *engine, double seconds) {
    engine->context.timeout = seconds;
    engine->context.deadline = context_now() + seconds;
}

void ooddl_limit_memory(ooddl_engine *engine, size_t bytes) {
    engine->context.memory_limit = bytes ? bytes : SIZE_MAX;
}

void ooddl_limit_threads(ooddl_engine *engine, uint64_t threads) {
    crew_resize(&engine->context, threads);
}

void ooddl_interrupt(ooddl_engine *engine) {
    atomic_store(&engine->context.interrupted, true);
}
