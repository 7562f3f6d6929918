/* Reports the profile. */
#include "api/engine/call.h"
#include "api/engine/profile.h"

typedef struct {
    ooddl_engine *engine;
    const ooddl_cost **total;
} Costing;

static void gather(void *data) {
    const Costing *call = data;
    *call->total = profile_gather(call->engine);
}

ooddl_status ooddl_profile(ooddl_engine *engine, const ooddl_cost **total) {
    if (engine->salvage.profile && engine->salvage.opened_count == engine->opened_count) {
        *total = engine->salvage.profile;
        return OODDL_OK;
    }
    *total = NULL;
    return engine_call(engine, gather, &(Costing){engine, total});
}
