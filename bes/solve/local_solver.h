/* Local resolution of a boolean equation system, as an agenda for one block of equations.
 *
 * A row of the net is a family of boolean variables that differ in one parameter, held as the set
 * of the true ones. One breadth-first queue both instantiates the variables that the query's
 * depends on and carries truth back along the edges, a set at a time. Variables that are not true
 * when the queue is empty are false: the least solution. In a block with negation, what is still
 * conditional then is a plain system of equations, and is solved as such.
 */
#ifndef OODDL_BES_SOLVE_LOCAL_SOLVER_H
#define OODDL_BES_SOLVE_LOCAL_SOLVER_H

#include "net/net.h"

Agenda *local_solver_create(Net *net, Stratum *block);

#endif
