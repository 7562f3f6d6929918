/* A first order for a very long body, in time linear in its size. */
#ifndef OODDL_NET_ORDER_CONNECT_H
#define OODDL_NET_ORDER_CONNECT_H

#include "net/order/cost.h"

/* Puts each conjunct soon after those that it shares variables with, and a filter as soon as it has
 * them all. */
void connect_conjuncts(Heap *heap, const Ordering *ordering);

#endif
