/* A session of any strategy that runs the net. The functions that take a `void *` have the types of
 * ooddl_strategy's. */
#ifndef OODDL_BES_SESSION_SOLVER_H
#define OODDL_BES_SESSION_SOLVER_H

#include "bes/translate/translate.h"
#include "net/net.h"

typedef struct {
    Heap *heap;
    Evaluator *evaluator;
    const Control *control;
    Shelf *shelf;
    VECTOR(const Predicate *) expected; /* goals to come, which want all of these */
    Specializer *specializer;           /* null if it is to open no nested sessions */
    /* Its goals are the calls of another session's run, and so are parts of one question. */
    bool is_nested;
    uint64_t watch_count; /* ever begun: see maintain/watch.h */

    /* The present plan: */
    Catalog *catalog;
    size_t heeded_count;    /* of the expected */
    Net *net;               /* null when its tables have been dropped */
    Translator *translator; /* goes with the net */
    uint64_t counted;       /* of its work, in the context's */
    bool abandoned;         /* its work is not to be resumed, since it may never end */
    Procedure *answered;    /* the last goal; null if its answers were at hand */
} Solver;

Solver *solver_create(Heap *heap, ooddl_host *host, Evaluator *evaluator, const Control *control);
void solver_expect(void *state, const Predicate *predicate);
/* What a goal for the predicate is put to: itself, or a recursive one that it only copies. */
const Predicate *solver_source(const Solver *solver, const Predicate *predicate);

void solver_forget(void *state);
/* Forgets the facts too, and what was estimated from them. */
void solver_reset(Solver *solver);

/* Its net, which can take a goal of that predicate. */
Net *solver_ready(Solver *solver, const Predicate *goal);
/* Translates the question, and compiles what is new. Returns what answers its goal, if it has one.
 */
Procedure *solver_plan(Solver *solver, const Question *question);
void solver_count_work(Solver *solver);

/* A solver with the same shelf and no plan yet. It ends by one of the next two. */
Solver solver_twin(const Solver *solver);
void solver_discard(Solver *twin);
/* Discards the solver's plan, and gives it the twin's. */
void solver_replace(Solver *solver, Solver *twin);

#endif
