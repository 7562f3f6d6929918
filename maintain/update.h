/* Takes changed facts into a session of any strategy that runs the net. The strata that read them,
 * directly or not, are repaired if their history is kept, and otherwise dropped. */
#ifndef OODDL_MAINTAIN_UPDATE_H
#define OODDL_MAINTAIN_UPDATE_H

#include "ooddl_strategy.h"

void solver_update(void *state, const ooddl_change *const *changes, size_t count);

#endif
