/* Makes a solver's equations stand on their own. Each of its short cuts gives way to what it means:
 *
 *   a block's solution, read as a leaf   that block's equation
 *   a tripwire                           the equation of all of its predicate
 *   the number of a pair                 the pair, as a tuple
 *   a table that is solved in rounds     its tuples as facts, since no equation says which it keeps
 */
#ifndef OODDL_BES_SYSTEM_COMPLETE_H
#define OODDL_BES_SYSTEM_COMPLETE_H

#include "bes/session/solver.h"

/* It changes the equations, and keeps `roots`. */
const ooddl_system *system_complete(Solver *solver, const Equation **roots, size_t count);

#endif
