#include "api/engine/engine.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/engine/profile.h"
#include "api/engine/strategies.h"
#include "base/threads/thread_pool.h"

_Static_assert((int)OODDL_ERROR == STATUS_ERROR && (int)OODDL_USAGE == STATUS_USAGE &&
                   (int)OODDL_LIMIT == STATUS_LIMIT && (int)OODDL_INTERRUPTED == STATUS_INTERRUPTED,
               "a status is handed on as it is");

void engine_start_clock(ooddl_engine *engine) {
    Context *context = &engine->context;
    context->timeout = engine->total_timeout;
    context->deadline = engine->total_deadline;
    if (engine->call_timeout <= 0)
        return;
    double deadline = context_now() + engine->call_timeout;
    if (context->timeout <= 0 || deadline < context->deadline) {
        context->timeout = engine->call_timeout;
        context->deadline = deadline;
    }
}

void engine_clean_up(ooddl_engine *engine) {
    if (engine->successor)
        generation_destroy(engine->successor);
    else
        heap_destroy(engine->successor_heap);
    heap_destroy(engine->scratch);
    engine->scratch = engine->successor_heap = NULL;
    engine->successor = NULL;
    engine->running = NULL;
    engine->context.growing = NULL;
    engine->context.shelf = NULL;
    engine->context.encoding = engine->encoding;
}

static void note_failure(ooddl_engine *engine, Status status) {
    Context *context = &engine->context;
    context->blame = NULL;
    if (status == STATUS_INTERRUPTED)
        ooddl_clear_interrupt(engine);
    snprintf(engine->place_file, sizeof engine->place_file, "%.*s", (int)context->place.file_length,
             context->message);
    engine->place = (ooddl_place){engine->place_file, context->place.line, context->place.column};
    memcpy(engine->message, context->message, sizeof engine->message);
    if (engine->running && (status == STATUS_LIMIT || status == STATUS_INTERRUPTED))
        profile_salvage(engine);
    if (engine->running)
        strategies_close_session(engine, engine->running);
}

ooddl_status engine_call(ooddl_engine *engine, void (*body)(void *data), void *data) {
    Context *context = &engine->context;
    engine_start_clock(engine);
    Status status = context_protect(context, body, data);
    if (status != STATUS_OK)
        note_failure(engine, status);
    /* The values that filled the memory would stay, and fail the next call too. */
    if (context->memory_ran_out && engine->generation) {
        engine->generation->spoilt |= !engine->successor_heap;
        context->memory_ran_out = false;
    }
    engine_clean_up(engine);
    return (ooddl_status)status;
}

ooddl_status engine_timed_call(ooddl_engine *engine, double *seconds, void (*body)(void *data),
                               void *data) {
    double start = context_now() - engine->reading.seconds;
    ooddl_status status = engine_call(engine, body, data);
    *seconds += context_now() - engine->reading.seconds - start;
    return status;
}

Heap *engine_scratch(ooddl_engine *engine) {
    if (!engine->scratch)
        engine->scratch = heap_create_child(engine->heap);
    return engine->scratch;
}

Generation *engine_compiled(ooddl_engine *engine) {
    if (!engine->generation->compilation)
        fail(&engine->context, STATUS_USAGE, "the program is not compiled yet");
    return engine->generation;
}

Heap *engine_replace_heap(ooddl_engine *engine, Heap **holder) {
    Heap *heap = heap_create_child(engine->heap);
    heap_destroy(*holder);
    return *holder = heap;
}

Text *engine_begin_text(ooddl_engine *engine) {
    engine->text.length = 0;
    return &engine->text;
}

ooddl_text engine_end_text(ooddl_engine *engine) {
    return (ooddl_text){text_string(&engine->text), engine->text.length};
}

/* Building the program again does not repeat the warnings of last time. */
static void pass_on_warning(void *listener, const char *message) {
    ooddl_engine *engine = listener;
    Generation *successor = engine->successor;
    if (successor) {
        name_map_put(successor->heap, &successor->warnings, message, strlen(message), successor);
        if (name_map_get(&engine->generation->warnings, message, strlen(message)))
            return;
    }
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
    engine->recipe.heap = engine->heap;
    successor_create(engine);
    engine->generation = engine->successor;
    engine->successor = NULL;
    engine->successor_heap = NULL;
    engine->registry = registry_create(engine->heap);
    strategies_describe(engine);
}

ooddl_engine *ooddl_open(void) {
    return engine_open(false, 0);
}

ooddl_engine *engine_open(bool unpooled, uint64_t denial_countdown) {
    ooddl_engine *engine = calloc(1, sizeof *engine);
    if (!engine)
        return NULL;
    context_initialize(&engine->context);
    engine->context.unpooled = unpooled;
    engine->context.denial_countdown = denial_countdown;
    thread_pool_resize(&engine->context, 0);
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
    strategies_close_sessions(engine);
    if (engine->registry)
        registry_close(engine->registry);
    generation_destroy(engine->generation);
    heap_destroy(engine->heap);
    thread_pool_close(&engine->context);
    free(engine);
}

const char *ooddl_error(const ooddl_engine *engine) {
    return engine->message;
}

const ooddl_place *ooddl_error_place(const ooddl_engine *engine) {
    return engine->place.line ? &engine->place : NULL;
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

void ooddl_limit_call_time(ooddl_engine *engine, double seconds) {
    engine->call_timeout = seconds;
}

void ooddl_limit_time(ooddl_engine *engine, double seconds) {
    engine->total_timeout = seconds;
    engine->total_deadline = context_now() + seconds;
}

void ooddl_limit_memory(ooddl_engine *engine, size_t bytes) {
    engine->context.memory_limit = bytes ? bytes : SIZE_MAX;
}

void ooddl_limit_threads(ooddl_engine *engine, uint64_t threads) {
    thread_pool_resize(&engine->context, threads);
}

void ooddl_interrupt(ooddl_engine *engine) {
    atomic_store(&engine->context.interrupted, true);
}

void ooddl_clear_interrupt(ooddl_engine *engine) {
    atomic_store(&engine->context.interrupted, false);
}
