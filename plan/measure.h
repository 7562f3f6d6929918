/* The real sizes of the net's relations. */
#ifndef OODDL_PLAN_MEASURE_H
#define OODDL_PLAN_MEASURE_H

#include "plan/net.h"

/* As far as it has got; it is measured anew once it has doubled. */
const Estimate *measure_relation(Relation *relation);

#endif
