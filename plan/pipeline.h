/* A join as it runs when one of its conjuncts has new tuples. It is ordered and compiled to steps
 * when it first has work, by the sizes that the relations have then. */
#ifndef OODDL_PLAN_PIPELINE_H
#define OODDL_PLAN_PIPELINE_H

#include "plan/step.h"

struct Pipeline {
    const Join *join;
    uint32_t trigger;
    Step *first; /* null until compiled */
};

Pipeline *pipeline_create(Heap *heap, const Join *join, uint32_t trigger);
/* False if it cannot derive anything yet. */
bool pipeline_prepare(Pipeline *pipeline);

static inline void pipeline_run(Pipeline *pipeline, uint32_t row, const Set *added) {
    if (!pipeline->first && !pipeline_prepare(pipeline))
        return;
    Step *step = pipeline->first;
    step->row = row;
    step->set = *added;
    step_enter(step);
}

#endif
