#include "api/engine/profile.h"

#include <stdlib.h>
#include <string.h>

typedef VECTOR(ooddl_cost *) CostList;

typedef struct {
    ooddl_cost public;
    CostList joins;
} RuleCost;

typedef struct {
    ooddl_profile_visitor visitor;
    ooddl_engine *engine;
    Heap **holder;
    Heap *heap;
    NameMap rules_by_key;
    CostList rules;
    const ooddl_cost *total;
} Profiling;

static const char *describe_rule(Heap *heap, const ooddl_join_profile *join) {
    if (!join->position.source)
        return heap_format(heap, "%s", join->predicate->label);
    return heap_format(heap, "%s:%zu: %s", join->position.source->name,
                       source_locate(join->position).line, join->predicate->label);
}

static RuleCost *find_rule(Profiling *call, const ooddl_join_profile *join) {
    Heap *scratch = engine_scratch(call->engine);
    const char *key = heap_format(scratch, "%p %u %s", (const void *)join->position.source,
                                  join->position.offset, join->predicate->label);
    RuleCost *rule = name_map_get(&call->rules_by_key, key, strlen(key));
    if (!rule) {
        rule = NEW(call->heap, RuleCost);
        rule->public.name = describe_rule(call->heap, join);
        name_map_put(scratch, &call->rules_by_key, key, strlen(key), rule);
        VECTOR_PUSH(call->heap, call->rules, &rule->public);
    }
    return rule;
}

static void take_join(ooddl_profile_visitor *visitor, const ooddl_join_profile *join) {
    Profiling *call = (Profiling *)visitor;
    if (join->seconds == 0 && join->produced == 0)
        return;
    RuleCost *rule = find_rule(call, join);
    ooddl_cost *cost = NEW(call->heap, ooddl_cost);
    *cost = (ooddl_cost){.name = heap_string(call->heap, join->order, strlen(join->order)),
                         .seconds = join->seconds,
                         .produced = join->produced,
                         .added = join->added};
    VECTOR_PUSH(call->heap, rule->joins, cost);
}

static int compare_costs(const void *left_pointer, const void *right_pointer) {
    const ooddl_cost *left = *(const ooddl_cost *const *)left_pointer;
    const ooddl_cost *right = *(const ooddl_cost *const *)right_pointer;
    if (left->seconds != right->seconds)
        return left->seconds > right->seconds ? -1 : 1;
    return strcmp(left->name, right->name);
}

static void sum_parts(ooddl_cost *whole, CostList parts) {
    if (parts.count)
        qsort(parts.items, parts.count, sizeof(ooddl_cost *), compare_costs);
    whole->part_count = parts.count;
    whole->parts = (const ooddl_cost *const *)parts.items;
    for (size_t i = 0; i < parts.count; i++) {
        whole->seconds += parts.items[i]->seconds;
        whole->produced += parts.items[i]->produced;
        whole->added += parts.items[i]->added;
    }
}

static void gather_profile(void *data) {
    Profiling *call = data;
    ooddl_engine *engine = call->engine;
    if (!(engine->flags & OODDL_PROFILE))
        fail(&engine->context, STATUS_USAGE, "the program was not compiled for profiling");
    call->heap = engine_replace_heap(engine, call->holder);
    for (size_t i = 0; i < engine->sessions.count; i++) {
        Session *session = engine->sessions.items[i].session;
        if (!session->strategy->visit_profile) {
            warn_at(&engine->context, NO_POSITION, "strategy %s keeps no profile",
                    session->strategy->name);
            continue;
        }
        engine->running = session;
        session->strategy->visit_profile(session->state, &call->visitor);
        engine->running = NULL;
    }
    for (size_t i = 0; i < call->rules.count; i++)
        sum_parts(call->rules.items[i], ((RuleCost *)call->rules.items[i])->joins);
    ooddl_cost *total = NEW(call->heap, ooddl_cost);
    total->name = "all rules";
    sum_parts(total, call->rules);
    call->total = total;
}

/* Strategies of the first version were not told that they might be asked after a failure. */
void profile_salvage(ooddl_engine *engine) {
    Session *stopped = engine->running;
    if (!(engine->flags & OODDL_PROFILE) || stopped->strategy->version < 2 ||
        !stopped->strategy->visit_profile)
        return;
    Context *context = &engine->context;
    size_t limit = context->memory_limit;
    context->memory_limit = SIZE_MAX;
    Profiling call = {.visitor = {take_join}, .engine = engine, .holder = &engine->salvage.heap};
    context_protect(context, gather_profile, &call);
    context->memory_limit = limit;
    engine->running = stopped;
    engine->salvage.profile = call.total;
    engine->salvage.opened_count = engine->opened_count;
}

const ooddl_cost *profile_gather(ooddl_engine *engine) {
    Profiling call = {.visitor = {take_join}, .engine = engine, .holder = &engine->report_heap};
    gather_profile(&call);
    return call.total;
}
