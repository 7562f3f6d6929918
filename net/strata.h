/* The order in which strata run: the lowest that has something pending goes first. */
#ifndef OODDL_NET_STRATA_H
#define OODDL_NET_STRATA_H

#include "net/net.h"

/* The block's, which is made at the first call. */
Stratum *net_stratum(Net *net, Block *block);
void net_activate(Net *net, Stratum *stratum);

/* Runs the strata below `limit` until they are idle, or a review pauses the net: then false. */
bool net_run(Net *net, uint32_t limit);

#endif
