/* Each public function packs its arguments into a struct and hands it to engine_call, the one place
 * where a failure's long jump lands and becomes a status. */
#ifndef OODDL_API_ENGINE_CALL_H
#define OODDL_API_ENGINE_CALL_H

#include "api/engine/engine.h"

ooddl_status engine_call(ooddl_engine *engine, void (*body)(void *data), void *data);
/* Also adds the time taken to `seconds`, less any spent reading facts. */
ooddl_status engine_timed_call(ooddl_engine *engine, double *seconds, void (*body)(void *data),
                               void *data);

#endif
