/* Join order, from which variables are bound and how large the relations are. */
#ifndef OODDL_NET_ORDER_ORDER_H
#define OODDL_NET_ORDER_ORDER_H

#include "net/order/cost.h"

/* Sorts the conjuncts after the fixed ones so that each has what it needs, and sets their fan-out
 * and bound columns. Those of an ordered predicate stay as they are. Returns the cost. */
double order_conjuncts(Heap *heap, const Ordering *ordering);
/* The same, but leaves them in their order. */
double order_cost(Heap *heap, const Ordering *ordering);
/* The part of that which goes to writing the results. */
double order_deriving_cost(Heap *heap, const Ordering *ordering);

#endif
