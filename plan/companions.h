/* Which columns to fuse: see plan/fuse.h. */
#ifndef OODDL_PLAN_COMPANIONS_H
#define OODDL_PLAN_COMPANIONS_H

#include "plan/net.h"

/* For a component that is about to be planned whole, and has no tables yet. */
void fuse_companions(Net *net, const Stratum *stratum);

#endif
