#include "api/engine/sessions.h"

#include "api/program/souffle.h"

static void note_use(ooddl_engine *engine, const ooddl_strategy *strategy) {
    for (size_t i = 0; i < engine->used.count; i++)
        if (engine->used.items[i] == strategy)
            return;
    VECTOR_PUSH(engine->heap, engine->used, strategy);
}

static Session *find_session(ooddl_engine *engine, const ooddl_strategy *strategy,
                             bool explaining) {
    for (size_t i = 0; i < engine->sessions.count; i++) {
        OpenSession open = engine->sessions.items[i];
        if (open.explaining == explaining && (explaining || open.session->strategy == strategy))
            return open.session;
    }
    return NULL;
}

Session *strategies_enter_session(ooddl_engine *engine, const ooddl_strategy *strategy,
                                  bool explaining) {
    Build *build = engine->build;
    build_start_souffle(build);
    Session *session = find_session(engine, strategy, explaining);
    if (session && explaining)
        strategies_close_session(engine, session);
    if (!session || explaining) {
        note_use(engine, strategy);
        VECTOR_RESERVE(engine->heap, engine->sessions, engine->sessions.count + 1);
        FactSource facts = facts_source(build->facts);
        facts.editable = engine->editable && !explaining;
        session = session_open(engine->heap, strategy, compilation_program(build->compilation),
                               build->evaluator, facts, explaining);
        session->serial = ++engine->opened_count;
        session->public.profiling = (engine->flags & OODDL_PROFILE) != 0;
        engine->sessions.items[engine->sessions.count++] = (OpenSession){session, explaining};
    }
    engine->running = session;
    return session;
}

Session *strategies_find_session(const ooddl_engine *engine, uint64_t serial) {
    for (size_t i = 0; i < engine->sessions.count; i++)
        if (engine->sessions.items[i].session->serial == serial)
            return engine->sessions.items[i].session;
    return NULL;
}

void strategies_close_session(ooddl_engine *engine, Session *session) {
    size_t index = 0;
    while (engine->sessions.items[index].session != session)
        index++;
    engine->sessions.items[index] = engine->sessions.items[--engine->sessions.count];
    session_close(session);
}

void strategies_close_sessions(ooddl_engine *engine) {
    while (engine->sessions.count)
        strategies_close_session(engine, engine->sessions.items[0].session);
}

typedef struct {
    Session *session;
    const ooddl_change *const *changes;
    size_t count;
} SessionUpdate;

static void update(void *data) {
    const SessionUpdate *call = data;
    call->session->strategy->update(call->session->state, call->changes, call->count);
}

void strategies_update(ooddl_engine *engine, const ooddl_change *const *changes, size_t count) {
    bool interrupted = false;
    for (size_t i = engine->sessions.count; i-- > 0;) {
        Session *session = engine->sessions.items[i].session;
        Status status = STATUS_USAGE;
        if (session->public.editable && session->strategy->update)
            status = context_protect(&engine->context, update,
                                     &(SessionUpdate){session, changes, count});
        engine->build->evaluator->quiet = false;
        interrupted |= status == STATUS_INTERRUPTED;
        if (status != STATUS_OK)
            strategies_close_session(engine, session);
    }
    if (interrupted)
        ooddl_clear_interrupt(engine);
}
