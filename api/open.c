#include "api/open.h"

#include <stdlib.h>
#include <string.h>

#include "api/engine/call.h"
#include "api/engine/strategies.h"
#include "api/engine/successor.h"
#include "base/threads/errand.h"
#include "base/threads/thread_pool.h"

/* Building the program again does not repeat the warnings of last time. */
static void pass_on_warning(void *listener, const char *message) {
    ooddl_engine *engine = listener;
    Build *successor = engine->successor;
    if (successor) {
        name_map_put(successor->heap, &successor->warnings, message, strlen(message), successor);
        if (name_map_get(&engine->build->warnings, message, strlen(message)))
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
    engine->manifest.heap = engine->linker.heap = engine->heap;
    successor_create(engine);
    engine->build = engine->successor;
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
    build_destroy(engine->build);
    heap_destroy(engine->heap);
    thread_pool_close(&engine->context);
    errands_close(&engine->context);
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
