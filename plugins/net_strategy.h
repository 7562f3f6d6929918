/* What the built-in strategies have in common: each is a Control over the same net. */
#ifndef OODDL_PLUGINS_NET_STRATEGY_H
#define OODDL_PLUGINS_NET_STRATEGY_H

#include "bes/session/inspect.h"
#include "bes/session/plan_text.h"
#include "bes/session/race.h"
#include "datalog/retention.h"
#include "maintain/ledger.h"
#include "maintain/update.h"
#include "maintain/watch.h"
#include "plugins/host.h"
#include "plugins/nested/agenda.h"
#include "plugins/seminaive/rounds.h"
#include "tabling/rounds/classes.h"
#include "tabling/rounds/in_rounds.h"
#include "tabling/slg.h"

#define NET_STRATEGY(strategy_name, strategy_description, open_function)                           \
    {                                                                                              \
        .version = OODDL_STRATEGY_VERSION, .name = (strategy_name),                                \
        .description = (strategy_description),                                                     \
        .capabilities = OODDL_CAN_FUNCTIONS | OODDL_CAN_INPUTS | OODDL_CAN_AGGREGATES |            \
                        OODDL_CAN_AGGREGATE_CYCLES | OODDL_CAN_NEGATIVE_CYCLES |                   \
                        OODDL_CAN_LATTICES,                                                        \
        .open = (open_function), .solve = race_solve, .forget = net_strategy_forget,               \
        .expect = solver_expect, .update = net_strategy_update, .watch = solver_watch,             \
        .changes = solver_changes, .statistics = net_strategy_statistics,                          \
        .visit_calls = solver_visit_calls, .describe_plan = solver_describe_plan,                  \
        .visit_profile = net_strategy_visit_profile                                                \
    }

static inline Agenda *net_strategy_in_rounds(Net *net, Stratum *stratum) {
    if (component_has_classes(stratum->block->component))
        return classes_create(net, stratum, rounds_create(net, stratum));
    return in_rounds_create(net, stratum, rounds_create);
}

void *net_strategy_open(ooddl_host *host, const Control *control);

/* These see to the session, and to those that are nested in it. */
void net_strategy_forget(void *state);
void net_strategy_update(void *state, const ooddl_change *const *changes, size_t count);
void net_strategy_statistics(void *state, ooddl_statistics *const *statistics);
void net_strategy_visit_profile(void *state, ooddl_profile_visitor *visitor);

#endif
