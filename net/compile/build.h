/* Compiles equations to relations and joins. The steps of a join come later: see arrange.h. */
#ifndef OODDL_NET_COMPILE_BUILD_H
#define OODDL_NET_COMPILE_BUILD_H

#include "net/net.h"

/* `fresh` has the disjunctions and partial conjunctions that are new; whatever else they read is in
 * the net already. Those that are eager, and the old ones among `woken`, are left pending. */
void net_build(Net *net, Equations fresh, Disjunctions woken);

/* A join that is no part of the net. With `with_call`, it starts from the calls of the owner. */
Join join_conjunction(const Conjunction *equation, bool with_call);

/* Gives the join its pipelines. */
void install_join(const Join *join);

#endif
