#include "api/queries/following.h"

#include "api/engine/sessions.h"

static void end_following(void *data) {
    const ooddl_query *query = data;
    const Session *session = strategies_find_session(query->engine, query->watched.session);
    session->strategy->changes(session->state, query->watched.number, NULL, NULL);
}

void watch_stop_following(ooddl_query *query) {
    ooddl_engine *engine = query->engine;
    Session *session = strategies_find_session(engine, query->watched.session);
    if (session && context_protect(&engine->context, end_following, query) != STATUS_OK)
        strategies_close_session(engine, session);
    query->watched.session = 0;
}

void watch_free(ooddl_query *query) {
    watch_stop_following(query);
    VECTOR_RELEASE(query->engine->heap, query->watched.whole);
    row_set_release(query->engine->heap, &query->watched.flipped);
}
