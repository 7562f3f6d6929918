/* What a solver holds, for statistics and graphs. The types are those of ooddl_strategy. */
#ifndef OODDL_BES_SESSION_INSPECT_H
#define OODDL_BES_SESSION_INSPECT_H

#include "bes/session/solver.h"

/* Adds its tuples to the right one of the totals. */
void count_relation(const Relation *relation, ooddl_statistics *totals);
void solver_statistics(void *state, ooddl_statistics *const *statistics);
void solver_visit_calls(void *solver, ooddl_call_visitor *visitor);

void solver_visit_profile(void *state, ooddl_profile_visitor *visitor);

#endif
