/* The sessions of strategies that the engine keeps open. */
#ifndef OODDL_API_ENGINE_SESSIONS_H
#define OODDL_API_ENGINE_SESSIONS_H

#include "api/engine/engine.h"

/* Makes a session the running one. A strategy has one lasting session for answers; one for
 * explaining is always fresh, and replaces the last such. */
Session *strategies_enter_session(ooddl_engine *engine, const ooddl_strategy *strategy,
                                  bool explaining);
/* Null unless it is still open. */
Session *strategies_find_session(const ooddl_engine *engine, uint64_t serial);
void strategies_close_session(ooddl_engine *engine, Session *session);
void strategies_close_sessions(ooddl_engine *engine);
/* Tells each session that the facts have changed, or else closes it. It cannot fail. */
void strategies_update(ooddl_engine *engine, const ooddl_change *const *changes, size_t count);

#endif
