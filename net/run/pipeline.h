/* A join as it runs when one of its conjuncts has new tuples: a list of steps. */
#ifndef OODDL_NET_RUN_PIPELINE_H
#define OODDL_NET_RUN_PIPELINE_H

#include "net/run/stage.h"

/* What a pipeline has cost, in a session that profiles. It outlasts its pipeline, in the account
 * that it is charged to. */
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

static inline Relation *pipeline_source(const Pipeline *pipeline) {
    return pipeline->join->conjuncts[pipeline->trigger].relation;
}

/* The storage of `added` must last, and known sets stay as they are, until pipeline_finish. */
static inline void pipeline_run(Pipeline *pipeline, uint32_t row, const Set *added) {
    assert(pipeline->first);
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

/* Also makes its account the one that is charged. */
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

#endif
