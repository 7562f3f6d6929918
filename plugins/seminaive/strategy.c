#include "maintain/history.h"
#include "plugins/built_in.h"
#include "plugins/net_strategy.h"

static void *open_session(ooddl_host *host) {
    static const Control control = {rounds_create, slg_agenda_create, net_strategy_in_rounds,
                                    nested_agenda_create, history_observe};
    return net_strategy_open(host, &control);
}

const ooddl_strategy seminaive_strategy = NET_STRATEGY(
    "seminaive", "bottom up in rounds, over the demand-transformed program", open_session);
