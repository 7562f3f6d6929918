/* A session of any strategy that runs the net. The functions that take a `void *` have the types of
 * ooddl_strategy's. */
#ifndef OODDL_PLAN_SOLVER_H
#define OODDL_PLAN_SOLVER_H

#include "plan/net.h"

typedef struct {
    Catalog catalog;
    Evaluator *evaluator;
    const Control *control;
    Net *net;       /* null when its tables have been dropped */
    bool abandoned; /* its work is not to be resumed: it may never end, or a better plan is known */
    Procedure *answered;  /* the last goal */
    uint64_t watch_count; /* ever begun: see maintain/watch.h */
} Solver;

Solver *solver_create(Heap *heap, ooddl_host *host, Evaluator *evaluator, const Control *control);
void solver_solve(void *state, const ooddl_goal *goal, ooddl_sink *sink);

void solver_forget(void *state);
/* Forgets the facts too, and what was estimated from them. */
void solver_reset(Solver *solver);

/* Readies the net for the goal, and returns the procedure that answers it. */
Procedure *solver_plan(Solver *solver, const ooddl_goal *goal);

#endif
