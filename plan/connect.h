/* A first order for a very long body, in time linear in its size. */
#ifndef OODDL_PLAN_CONNECT_H
#define OODDL_PLAN_CONNECT_H

#include "plan/cost.h"

/* Puts each conjunct soon after those that it shares variables with, and a filter as soon as it has
 * them all. */
void connect_conjuncts(Heap *heap, const Ordering *ordering);

#endif
