#include "api/engine/strategies.h"

#include <string.h>

#include "api/engine/call.h"
#include "api/engine/successor.h"
#include "plugins/built_in.h"

static const char *list_features(Heap *heap, uint32_t capabilities) {
    static const struct {
        uint32_t bit;
        const char *name;
    } features[] = {{OODDL_CAN_FUNCTIONS, "functions"},
                    {OODDL_CAN_INPUTS, "OODL"},
                    {OODDL_CAN_AGGREGATES, "aggregates"},
                    {OODDL_CAN_AGGREGATE_CYCLES, "recursive aggregates"},
                    {OODDL_CAN_NEGATIVE_CYCLES, "recursive negation"},
                    {OODDL_CAN_LATTICES, "lattices"}};
    Text text = text_create(heap);
    text_add(&text, "rules");
    for (size_t i = 0; i < COUNT_OF(features); i++)
        if (capabilities & features[i].bit)
            text_format(&text, ", %s", features[i].name);
    return text_string(&text);
}

static void add_info(ooddl_engine *engine, const char *name, const char *description,
                     uint32_t capabilities) {
    ooddl_strategy_info *info = NEW(engine->heap, ooddl_strategy_info);
    *info = (ooddl_strategy_info){name, description ? description : "",
                                  list_features(engine->heap, capabilities)};
    VECTOR_PUSH(engine->heap, engine->strategy_infos, info);
}

void strategies_describe(ooddl_engine *engine) {
    if (engine->strategy_infos.count == 0)
        add_info(engine, AUTO_NAME, "picks a built-in strategy to suit the query", UINT32_MAX);
    while (engine->strategy_infos.count - 1 < engine->registry->strategies.count) {
        const ooddl_strategy *strategy =
            engine->registry->strategies.items[engine->strategy_infos.count - 1];
        add_info(engine, strategy->name, strategy->description, strategy->capabilities);
    }
}

const ooddl_strategy_info *ooddl_strategy_at(const ooddl_engine *engine, size_t index) {
    return index < engine->strategy_infos.count ? engine->strategy_infos.items[index] : NULL;
}

typedef struct {
    ooddl_engine *engine;
    const char *name;
} Naming;

static void load_plugin(void *data) {
    const Naming *call = data;
    registry_load(call->engine->registry, call->name);
    strategies_describe(call->engine);
}

ooddl_status ooddl_load_plugin(ooddl_engine *engine, const char *path) {
    return engine_call(engine, load_plugin, &(Naming){engine, path});
}

static void find_plugins(void *data) {
    ooddl_engine *engine = data;
    registry_search_all(engine->registry);
    strategies_describe(engine);
}

ooddl_status ooddl_find_plugins(ooddl_engine *engine) {
    return engine_call(engine, find_plugins, engine);
}

static void use_strategy(void *data) {
    const Naming *call = data;
    ooddl_engine *engine = call->engine;
    bool is_auto = strcmp(call->name, AUTO_NAME) == 0;
    const ooddl_strategy *strategy = is_auto ? NULL : registry_search(engine->registry, call->name);
    strategies_describe(engine);
    if (!strategy && !is_auto) {
        find_plugins(engine);
        Text names = text_create(engine_scratch(engine));
        for (size_t i = 0; i < engine->strategy_infos.count; i++)
            text_format(&names, "%s%s", i ? ", " : "", engine->strategy_infos.items[i]->name);
        fail(&engine->context, STATUS_USAGE, "unknown strategy '%s'; there are %s", call->name,
             text_string(&names));
    }
    engine->strategy = strategy;
}

ooddl_status ooddl_use_strategy(ooddl_engine *engine, const char *name) {
    return engine_call(engine, use_strategy, &(Naming){engine, name});
}

const ooddl_strategy *strategies_choose(ooddl_query *query, const ooddl_goal *goal) {
    ooddl_engine *engine = query->engine;
    if (engine->strategy &&
        !strategy_needs_stand_in(engine_scratch(engine), engine->strategy, goal->predicate))
        return engine->strategy;
    const ooddl_strategy *best = auto_choose(goal, engine->editable);
    QueryBatch *batch = query->batch;
    if (!batch)
        return best;
    /* A batch leaves its first choice only if this goal might need a feature which that lacks. */
    if (!batch->choice || (best->capabilities & ~batch->choice->capabilities))
        batch->choice = best;
    return batch->choice;
}

static void forget(void *data) {
    ooddl_engine *engine = data;
    for (size_t i = engine->sessions.count; i-- > 0;) {
        Session *session = engine->sessions.items[i].session;
        if (session->strategy->forget) {
            engine->running = session;
            session->strategy->forget(session->state);
        } else {
            strategies_close_session(engine, session);
        }
    }
    engine->running = NULL;
    renewal_note_forgetting(engine->build);
    if (engine->build->compilation)
        engine_ready(engine);
}

ooddl_status ooddl_forget(ooddl_engine *engine) {
    return engine_call(engine, forget, engine);
}
