/* Time and tuples by pipeline, kept only in a session that profiles. */
#ifndef OODDL_PLAN_PROFILE_H
#define OODDL_PLAN_PROFILE_H

#include "plan/pipeline.h"

struct Profile {

    StepFunction *write;
    double seconds;
    uint64_t produced, added;
};

/* Makes a pipeline that has just been assembled count what it writes. */
void profile_attach(Pipeline *pipeline);

static inline double profile_start(const Net *net) {
    return net->host->profiling ? context_now() : 0;
}

static inline void profile_stop(const Pipeline *pipeline, double start) {
    if (pipeline->profile)
        pipeline->profile->seconds += context_now() - start;
}

void solver_visit_profile(void *solver, ooddl_profile_visitor *visitor);

#endif
