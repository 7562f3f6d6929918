/* The steps that stand between two conjuncts of a pipeline: to count, and to merge duplicates. */
#ifndef OODDL_NET_COMPILE_CHECKPOINT_H
#define OODDL_NET_COMPILE_CHECKPOINT_H

#include "net/compile/assembler.h"
#include "net/order/cost.h"

typedef struct {
    uint64_t bindings, tuples;
} Count;

/* Of a pipeline and those that succeed it: see net/fire/feedback.h. */
typedef struct Feedback {
    Pipeline *pipeline; /* the present one */
    Count *counts;      /* after each of its conjuncts; null until it is compiled to count */
    bool counting;
    uint64_t work, run_start; /* sampled; and what that was when the run in hand began */
    uint64_t due;             /* the work at which to start counting, or to stop */
    Observations observed;
    double width;  /* of the trigger's sets, or zero */
    Join revision; /* to take over from an abandoned run */
    bool uncuts;   /* or none is: see net/fire/uncut.h */
    atomic_bool abandons;
} Feedback;

/* Adds those that follow the conjunct at `place`. */
void assemble_checkpoint(Assembler *assembler, uint32_t place);
/* Puts the counting steps into the pipeline, or takes them out, even while it runs. A profile's
 * stay in. */
void checkpoints_count(Pipeline *pipeline, bool counting);

#endif
