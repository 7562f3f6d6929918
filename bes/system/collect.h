/* The system of some goals, whole and with names, as a reader outside the solver needs it. */
#ifndef OODDL_BES_SYSTEM_COLLECT_H
#define OODDL_BES_SYSTEM_COLLECT_H

#include "bes/session/solver.h"

/* The solver is fresh, and is of no further use. Both results live in its heap. */

/* Solves the goals, and gives the equations that did so. If a goal fails, or may be endless and
 * does not end soon, `finished` is false and the system is the one that solving starts with. */
const ooddl_system *collect_solved_system(Solver *solver, const ooddl_goal *goals, size_t count,
                                          bool *finished);
const ooddl_system *collect_first_system(Solver *solver, const ooddl_goal *goals, size_t count);

/* The equation that has just answered a goal of this predicate. */
const Equation *solver_goal_equation(Solver *solver, const Predicate *predicate);

#endif
