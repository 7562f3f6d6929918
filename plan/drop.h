/* Takes strata out of a net whose facts may change. A later goal plans and solves them anew. */
#ifndef OODDL_PLAN_DROP_H
#define OODDL_PLAN_DROP_H

#include "plan/net.h"

/* Frees the strata that are marked `doomed`. No other may read them. */
void net_drop_doomed(Net *net);

#endif
