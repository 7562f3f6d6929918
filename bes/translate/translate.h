/* Extends the net with all that a goal needs. */
#ifndef OODDL_BES_TRANSLATE_TRANSLATE_H
#define OODDL_BES_TRANSLATE_TRANSLATE_H

#include "net/net.h"

/* Plans the components whole, and returns the procedure that answers the goal, if there is one.
 * Eager procedures are left pending. */
Procedure *plan_goal(Net *net, const ooddl_goal *goal, const Component *const *whole, size_t count);

/* Drops the procedures from `first` on from the catalog. */
void forget_procedures(Net *net, size_t first);

/* Gives the join its pipelines. */
void install_join(const Join *join);

#endif
