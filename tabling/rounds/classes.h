/* The agenda of a stratum that keeps an equivalence as a union-find: see
 * datalog/compile/equivalence.c.
 *
 * Links stay pending until nothing else is, and then merge their classes. The elements of the
 * smaller class take the label of the larger, so each changes its label at most log n times. Its
 * new tuple is pending like any other, and the old one goes once that has fired. So the pairs that
 * joins can find only grow, and what was derived from an old label stays true.
 */
#ifndef OODDL_TABLING_ROUNDS_CLASSES_H
#define OODDL_TABLING_ROUNDS_CLASSES_H

#include "net/net.h"

/* `rest` is an untracked agenda, for all rows but those of links. */
Agenda *classes_create(Net *net, Stratum *stratum, Agenda *rest);

#endif
