/* A join as it runs when one of its conjuncts has new tuples. It is ordered and compiled to steps
 * when it first has work, by the sizes that the relations have then, and ordered anew as they grow.
 */
#ifndef OODDL_PLAN_PIPELINE_H
#define OODDL_PLAN_PIPELINE_H

#include "plan/stage.h"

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
    Pipeline *predecessor; /* that it replaced, or null */
    Stage *stages;
    Profile *profile; /* or null */
    /* Whether the trigger's new elements are what it writes, within one stratum. */
    enum {
        FLOW_NONE,
        FLOW_FILTERED,
        FLOW_PLAIN
    } flow;
};

Pipeline *pipeline_create(Heap *heap, const Join *join, uint32_t trigger);
/* False if it cannot derive anything yet. */
bool pipeline_prepare(Pipeline *pipeline);

/* The pipeline to use from now on: this one, or one with a better order. */
Pipeline *pipeline_replan(Pipeline *pipeline);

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
