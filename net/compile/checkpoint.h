/* The steps that stand between two conjuncts of a pipeline: to count, and to merge duplicates. */
#ifndef OODDL_NET_COMPILE_CHECKPOINT_H
#define OODDL_NET_COMPILE_CHECKPOINT_H

#include "net/compile/assembler.h"

/* Adds those that follow the conjunct at `place`. */
void assemble_checkpoint(Assembler *assembler, uint32_t place);
/* Puts the counting steps into the pipeline, or takes them out, even while it runs. A profile's
 * stay in. */
void checkpoints_count(Pipeline *pipeline, bool counting);

#endif
