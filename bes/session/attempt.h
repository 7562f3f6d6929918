/* One way of answering a goal: first the components that are to be solved whole, one *phase* each
 * and callees first, and then the goal's own call. It can be paused between any two firings.
 *
 * A phase is planned when its turn comes, from the real sizes of all that it reads. But tables that
 * must stay as they are, to be repaired or traced, are all planned at the start.
 */
#ifndef OODDL_BES_SESSION_ATTEMPT_H
#define OODDL_BES_SESSION_ATTEMPT_H

#include "bes/session/solver.h"
#include "tabling/tables/answers.h"

typedef struct Attempt Attempt;
struct Attempt {
    Solver *solver;
    const ooddl_goal *goal;
    /* Asked at each review. */
    bool (*must_yield)(Attempt *attempt);
    void *owner;
    bool is_alone; /* no other plan has tuples of the shelf */
    bool may_trip; /* its owner catches the failure of a firing that goes on too long */

    Components phases;
    size_t phase; /* the number of those that are finished */
    bool phase_begun, phase_is_fresh;
    Extent extent; /* of the net before the phase */

    uint64_t start;  /* the net's work beforehand */
    uint64_t wanted; /* answers; zero for all */
    bool called;     /* the goal's call has been made */
    bool satisfied;  /* it has as many answers as are wanted */
    bool complete;   /* all that the goal needs is */
    Reading reading;
};

/* The caller has marked any further components to be solved whole. */
void attempt_begin(Attempt *attempt, Solver *solver, const ooddl_goal *goal);
/* For an attempt whose solver has been replaced into this one. */
void attempt_move(Attempt *target, const Attempt *source, Solver *solver);
/* The component of the phase in hand, or null once all are finished. */
const Component *attempt_phase(const Attempt *attempt);
/* Both are false if it yielded first. */
bool attempt_run_phase(Attempt *attempt);
bool attempt_run_goal(Attempt *attempt);
void attempt_deliver(Attempt *attempt, ooddl_sink *sink);

/* Plans the goal and all its phases at once. Returns the procedure that answers it. */
Procedure *attempt_plan(Attempt *attempt);

#endif
