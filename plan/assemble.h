/* Compiles a join to steps. */
#ifndef OODDL_PLAN_ASSEMBLE_H
#define OODDL_PLAN_ASSEMBLE_H

#include "plan/pipeline.h"

/* `join` is the pipeline's, with its conjuncts in the order to run them, the trigger first. */
void assemble(Heap *scratch, Pipeline *pipeline, const Join *join);

#endif
