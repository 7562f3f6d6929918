/* Time and tuples by pipeline, kept only in a session that profiles. */
#ifndef OODDL_NET_COMPILE_PROFILE_H
#define OODDL_NET_COMPILE_PROFILE_H

#include "net/compile/pipeline.h"

/* It outlasts its pipeline, in the account of its rule. */
struct Profile {
    Profile *next;
    const char *order;
    bool partial;
    StepFunction *write;
    double seconds;
    double since; /* when the run in hand began, or zero */
    uint64_t produced, added;
    uint32_t step_count;
    uint64_t *passed; /* tuples that got past each conjunct */
    size_t *ends;     /* of each conjunct in `order` */
};

/* For a pipeline that is about to be assembled. */
void profile_attach(Pipeline *pipeline);
/* Makes it count what it writes. */
void profile_finish(Pipeline *pipeline);

/* Also makes the pipeline's rule the one that is charged. */
static inline void profile_start(const Pipeline *pipeline) {
    pipeline->join->head->net->account = pipeline->join->account;
    if (pipeline->profile)
        pipeline->profile->since = context_now();
}

static inline void profile_stop(const Pipeline *pipeline) {
    Profile *profile = pipeline->profile;
    if (profile && profile->since > 0) {
        profile->seconds += context_now() - profile->since;
        profile->since = 0;
    }
}

void solver_visit_profile(void *solver, ooddl_profile_visitor *visitor);

#endif
