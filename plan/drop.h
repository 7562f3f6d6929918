/* Takes strata that have heaps of their own out of a net. */
#ifndef OODDL_PLAN_DROP_H
#define OODDL_PLAN_DROP_H

#include "plan/net.h"

/* Frees the strata that are marked `doomed`, which lie beyond the extent. No other may read them.
 */
void net_drop_doomed(Net *net, Extent kept);

#endif
