/* Takes strata that have heaps of their own out of a net. */
#ifndef OODDL_MAINTAIN_DROP_H
#define OODDL_MAINTAIN_DROP_H

#include "net/net.h"

/* Frees the strata that are marked `doomed`, which lie beyond the extent. No other may read them.
 */
void net_drop_doomed(Net *net, Extent kept);

#endif
