/* Join order, from which variables are bound and how large the relations are. */
#ifndef OODDL_PLAN_ORDER_H
#define OODDL_PLAN_ORDER_H

#include "plan/net.h"

typedef struct {
    const Rule *rule;
    const bool *bound; /* its variables that are bound beforehand */
    double rows;       /* the bindings of those */
    /* The bound variables carry a call's demand, which an atom that shares none would lose. */
    bool demanded;
} Ordering;

/* Sorts the conjuncts so that each has what it needs, and sets their fan-out. Those of an ordered
 * predicate stay as they are. */
void order_conjuncts(Heap *heap, const Ordering *ordering, Conjunct *conjuncts, uint32_t count);

#endif
