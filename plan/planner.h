/* Extends the net with all that a goal needs. */
#ifndef OODDL_PLAN_PLANNER_H
#define OODDL_PLAN_PLANNER_H

#include "plan/net.h"

/* The procedure that answers the goal. Eager procedures that it needs are left pending. */
Procedure *plan_goal(Net *net, const ooddl_goal *goal);

/* Drops the procedures from `first` on from the catalog. */
void forget_procedures(Net *net, size_t first);

#endif
