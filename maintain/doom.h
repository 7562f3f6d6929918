/* Gives up strata that cannot be repaired, or are not worth it. */
#ifndef OODDL_MAINTAIN_DOOM_H
#define OODDL_MAINTAIN_DOOM_H

#include "bes/session/solver.h"
#include "maintain/ledger.h"

/* Marks the stratum, and all that read it, to be dropped. */
void region_doom(Region *region);
/* Not while a pipeline runs. */
void drop_doomed(Solver *solver);

#endif
