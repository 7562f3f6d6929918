/* The cost of each source rule, gathered from the joins that the strategies report. */
#ifndef OODDL_API_ENGINE_PROFILE_H
#define OODDL_API_ENGINE_PROFILE_H

#include "api/engine/engine.h"

/* Of the open sessions. It lives in the heap of reports. */
const ooddl_cost *profile_gather(ooddl_engine *engine);
/* Keeps the profile of a run that has been stopped, whose session is about to be closed. It may
 * change the context's message, and never fails. */
void profile_salvage(ooddl_engine *engine);

#endif
