/* Estimates will be wrong, so a join that does much work is checked against what really happens.
 *
 * Each time its work has doubled, it counts for a while the tuples that pass each conjunct. It is
 * then ordered anew with those fan-outs, and given a merging step where duplicates may be
 * multiplied. If that promises to save more than is lost, its run is abandoned and begun again in
 * the new form. Relations are sets, so deriving a tuple twice does no harm.
 */
#ifndef OODDL_NET_FIRE_FEEDBACK_H
#define OODDL_NET_FIRE_FEEDBACK_H

#include <stdatomic.h>

#include "net/compile/checkpoint.h"
#include "net/order/cost.h"

typedef struct {
    uint64_t bindings, tuples;
} Count;

/* Of a pipeline and those that succeed it. */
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

/* For a pipeline, or a thread's copy of it, that is about to run. */
static inline void feedback_watch(Net *net, Pipeline *pipeline) {
    net->watched = pipeline;
    if (pipeline->counting != pipeline->feedback->counting)
        checkpoints_count(pipeline, pipeline->feedback->counting);
}

/* For the watched pipeline, at each poll. */
void feedback_poll(Pipeline *running);

#endif
