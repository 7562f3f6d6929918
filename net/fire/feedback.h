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

/* For a pipeline, or a thread's copy of it, that is about to run. */
static inline void feedback_watch(Net *net, Pipeline *pipeline) {
    net->watched = pipeline;
    if (pipeline->counting != pipeline->feedback->counting)
        checkpoints_count(pipeline, pipeline->feedback->counting);
}

/* For the watched pipeline, at each poll. */
void feedback_poll(Pipeline *running);

#endif
