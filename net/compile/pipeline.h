/* A join as it runs when one of its conjuncts has new tuples. It is ordered and compiled to steps
 * when it first has work, by the sizes that the relations have then, and ordered anew as they grow.
 */
#ifndef OODDL_NET_COMPILE_PIPELINE_H
#define OODDL_NET_COMPILE_PIPELINE_H

#include "net/run/stage.h"

struct Pipeline {
    Heap *heap;
    const Join *join;
    uint32_t trigger;
    /* If not null, the last step: it takes the head's tuples, as they come, in the head's place. */
    StepFunction *taker;
    bool seeks;    /* the taker ends a run when it has enough, and the next may well end at the same
                      values */
    Join arranged; /* in the order that it runs, the trigger first */
    Step *first, *last; /* null until compiled */
    uint64_t firings, next_replanning;
    struct Feedback *feedback; /* null if it has no choice of order */
    VECTOR(struct Counter *) counters;
    bool is_small; /* so were all its tables when it was compiled, and it has no stages */
    bool counting;
    bool follows;        /* it is a thread's copy, which leaves the feedback to another's */
    StepFunction **runs; /* what its steps did before it was abandoned; or null */
    Stage *stages;
    Profile *profile; /* or null */
    /* Whether the trigger's new elements are what it writes, within one stratum. */
    enum {
        FLOW_NONE,
        FLOW_FILTERED,
        FLOW_PLAIN
    } flow;
    bool is_listed; /* it, or one that it replaced, is among its stratum's flows */
};

Pipeline *pipeline_create(Heap *heap, const Join *join, uint32_t trigger);
/* False if it cannot derive anything yet. */
bool pipeline_prepare(Pipeline *pipeline);

static inline bool pipeline_is_outgrown(const Pipeline *pipeline, const Relation *source) {
    return pipeline->firings >= pipeline->next_replanning ||
           (pipeline->is_small && source->table.tuple_count >= SMALL_TABLE);
}

/* The pipeline to use from now on: this one, or one with a better order, or with stages. */
Pipeline *pipeline_replan(Pipeline *pipeline);

/* Whether some order would be so many times cheaper, even after losing that much work. */
bool pipeline_reorder(const Pipeline *pipeline, double factor, double lost, Join *better);
Join pipeline_copy_order(const Pipeline *pipeline);
/* From within a step: makes the rest of the run do nothing. */
void pipeline_abandon(Pipeline *pipeline);
/* After such a run: the pipeline to do it again, unless its join is now retired. */
Pipeline *pipeline_revise(Pipeline *pipeline);

static inline Relation *pipeline_source(const Pipeline *pipeline) {
    return pipeline->join->conjuncts[pipeline->trigger].relation;
}

/* The storage of `added` must last, and known sets stay as they are, until pipeline_finish. */
static inline void pipeline_run(Pipeline *pipeline, uint32_t row, const Set *added) {
    if (!pipeline->first && !pipeline_prepare(pipeline))
        return;
    Step *step = pipeline->first;
    step->row = row;
    step->set = *added;
    step->run(step);
}

static inline void pipeline_finish(Pipeline *pipeline) {
    for (Stage *stage = pipeline->stages; stage; stage = stage->next)
        if (stage->count)
            stage_release(stage);
}

#endif
