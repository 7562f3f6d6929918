#include "api/engine/call.h"

#include <stdio.h>
#include <string.h>

#include "api/engine/join_laws.h"
#include "api/engine/profile.h"
#include "api/engine/sessions.h"
#include "base/value/store.h"

_Static_assert((int)OODDL_ERROR == STATUS_ERROR && (int)OODDL_USAGE == STATUS_USAGE &&
                   (int)OODDL_LIMIT == STATUS_LIMIT && (int)OODDL_INTERRUPTED == STATUS_INTERRUPTED,
               "a status is handed on as it is");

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
    /* The values that filled the memory or the store would stay, and fail the next call too. */
    if (engine->build && (context->memory_ran_out ||
                          (status == STATUS_LIMIT && value_store_is_full(engine->build->values)))) {
        engine->build->spoilt |= !engine->successor_heap;
        context->memory_ran_out = false;
    }
    join_laws_check(engine);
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
