/* Compiles a join to steps. */
#ifndef OODDL_PLAN_ASSEMBLE_H
#define OODDL_PLAN_ASSEMBLE_H

#include "plan/step.h"

/* The conjuncts run in the order given. The first step is a step_enter for the first of them. */
Step *assemble(Heap *scratch, const Join *join);

#endif
