#include "plugins/built_in.h"
#include "plugins/net_strategy.h"

static void *open_session(ooddl_host *host) {
    static const Control control = {NULL, slg_agenda_create, net_strategy_in_rounds,
                                    nested_agenda_create, upkeep_create};
    return net_strategy_open(host, &control);
}

const ooddl_strategy tabled_strategy =
    NET_STRATEGY("tabled", "SLG resolution: depth first, call by call", open_session);
