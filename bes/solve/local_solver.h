/* Local resolution of a boolean equation system, as an agenda for one block of equations. It
 * follows section 2 of Alpuente, Feliu, Joubert and Villanueva, "Datalog-based program analysis
 * with BES and RWL". bes/solve/instances.h says which variables it makes.
 *
 * Variables that differ in one parameter are held together, as a row with the set of the true ones.
 * One breadth-first queue of rows does both halves of the work:
 *
 *   A new call instantiates its operands, up to the first place where each reads a variable.
 *   A true instance of a partial conjunction instantiates the call that it waits for.
 *   New answers of a call go back along the edges, to all that wait for it.
 *
 * Variables that are not true when the queue is empty are false, which is the least solution. In a
 * block with negation, what is still conditional then is a plain system, and is solved as such.
 */
#ifndef OODDL_BES_SOLVE_LOCAL_SOLVER_H
#define OODDL_BES_SOLVE_LOCAL_SOLVER_H

#include "net/net.h"

Agenda *local_solver_create(Net *net, Stratum *block);

#endif
