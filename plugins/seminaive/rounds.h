/* Semi-naive evaluation, as an agenda: bottom up, in rounds. In each round every relation in turn
 * joins all its new tuples with what is known. The relations of calls are the demand predicates of
 * the transformed program, so a relation makes all its calls at once, and lower strata answer them
 * together. */
#ifndef OODDL_PLUGINS_SEMINAIVE_ROUNDS_H
#define OODDL_PLUGINS_SEMINAIVE_ROUNDS_H

#include "net/net.h"

Agenda *rounds_create(Net *net, Stratum *stratum);

#endif
