/* Takes strata that have heaps of their own out of a net, and their blocks out of the system. */
#ifndef OODDL_BES_SESSION_DROP_H
#define OODDL_BES_SESSION_DROP_H

#include "bes/session/solver.h"

/* Frees those that are marked `doomed`, which lie beyond the extent. No other may read them. */
void solver_drop_doomed(Solver *solver, Extent kept);

#endif
