/* Telling a strategy of the queries to come, so that it can plan them together. */
#include "api/engine/strategies.h"
#include "api/queries/query.h"

enum {
    EXPECTING_VERSION = 2 /* of the strategy interface */
};

static bool asks_for_all(const CompiledQuery *compiled) {
    return compiled->predicate->arity > 0 && compiled->variable_count == compiled->predicate->arity;
}

static void expect(void *data) {
    ooddl_query *query = data;
    ooddl_engine *engine = query->engine;
    if (query->info.parameter_count || query_ready(engine, query)->interpreted ||
        !asks_for_all(&query->compiled))
        return;
    ooddl_goal goal = {query->compiled.predicate, query->compiled.arguments, 0};
    const ooddl_strategy *strategy = strategies_choose(query, &goal);
    if (strategy->version >= EXPECTING_VERSION && strategy->expect)
        strategy->expect(strategies_enter_session(engine, strategy, false)->state, goal.predicate);
}

ooddl_status ooddl_expect(ooddl_query *query) {
    return engine_timed_call(query->engine, &query->engine->solve_seconds, expect, query);
}
