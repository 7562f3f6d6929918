#include "bes/solve/local_solver.h"
#include "plugins/built_in.h"
#include "plugins/net_strategy.h"

static void *open_session(ooddl_host *host) {
    static const Control control = {local_solver_create, slg_agenda_create, net_strategy_in_rounds,
                                    nested_agenda_create, upkeep_create};
    return net_strategy_open(host, &control);
}

const ooddl_strategy bes_strategy =
    NET_STRATEGY("bes", "a boolean equation system, instantiated and solved locally, breadth first",
                 open_session);
