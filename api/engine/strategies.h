/* Which strategy answers a query. */
#ifndef OODDL_API_ENGINE_STRATEGIES_H
#define OODDL_API_ENGINE_STRATEGIES_H

#include "api/engine/query_state.h"
#include "api/engine/sessions.h"

/* Brings engine->strategy_infos up to date with the registry. */
void strategies_describe(ooddl_engine *engine);

const ooddl_strategy *strategies_choose(ooddl_query *query, const ooddl_goal *goal);

#endif
