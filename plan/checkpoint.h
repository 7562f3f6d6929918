/* The steps that stand between two conjuncts of a pipeline. */
#ifndef OODDL_PLAN_CHECKPOINT_H
#define OODDL_PLAN_CHECKPOINT_H

#include "plan/assembler.h"

/* Adds those that follow the conjunct at `place`. */
void assemble_checkpoint(Assembler *assembler, uint32_t place);

#endif
