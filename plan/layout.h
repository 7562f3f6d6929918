/* Chooses the column that each relation carries as a set. */
#ifndef OODDL_PLAN_LAYOUT_H
#define OODDL_PLAN_LAYOUT_H

#include "plan/net.h"

/* For the relations from `first_relation` on, which only the joins from `first_join` on use. */
void choose_layouts(Net *net, size_t first_relation, size_t first_join);

#endif
