/* Join order, from which variables are bound and how large the relations are. */
#ifndef OODDL_PLAN_ORDER_H
#define OODDL_PLAN_ORDER_H

#include "plan/net.h"

typedef struct {
    const Rule *rule;
    Conjunct *conjuncts;
    uint32_t count;
    uint32_t fixed; /* the first so many stay in place: they bring the demand, or the new tuples */
    double rows;    /* that those give */
    bool narrow;    /* it runs for a few changed tuples, and must not go through whole tables */
} Ordering;

/* Sorts the other conjuncts so that each has what it needs, and sets their fan-out. Those of an
 * ordered predicate stay as they are. */
void order_conjuncts(Heap *heap, const Ordering *ordering);

#endif
