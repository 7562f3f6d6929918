/* Compiles a join to steps. */
#ifndef OODDL_PLAN_ASSEMBLE_H
#define OODDL_PLAN_ASSEMBLE_H

#include "plan/pipeline.h"

void assemble(Heap *scratch, Pipeline *pipeline);

#endif
