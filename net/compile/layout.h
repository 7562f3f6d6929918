/* Chooses the column that each relation carries as a set. */
#ifndef OODDL_NET_COMPILE_LAYOUT_H
#define OODDL_NET_COMPILE_LAYOUT_H

#include "net/net.h"

/* For the relations from `first_relation` on, which only the joins from `first_join` on use. */
void choose_layouts(Net *net, size_t first_relation, size_t first_join);

#endif
