/* Giving up on demand that has spread.
 *
 * Keeping track of calls makes each answer dearer, so a question that comes to need much of a
 * recursive predicate is answered sooner by computing all of it. The part that nobody asked for may
 * however be the expensive one. So that attempt has a budget, and if it runs out, demand is resumed
 * for good.
 */
#ifndef OODDL_PLAN_SPREAD_H
#define OODDL_PLAN_SPREAD_H

#include "plan/net.h"

typedef struct {
    VECTOR(Entry *) widened;
    uint64_t budget; /* the work allowed to the wider attempt */
    bool failed;
} Spread;

/* `work` is that of the present attempt at the goal. If true, the catalog has been changed, and the
 * net must be dropped and the goal planned again. */
bool spread_review(Spread *spread, Net *net, uint64_t work);

#endif
