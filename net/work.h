/* Counting work. Now and then that stops to look at the limits, the accounts and the running join.
 */
#ifndef OODDL_NET_WORK_H
#define OODDL_NET_WORK_H

#include "net/net.h"

void net_poll(Net *net);

static inline void net_spend(Net *net, size_t work) {
    net->work += work;
    if (net->work >= net->next_poll)
        net_poll(net);
}

#endif
