/* The engine's side of the strategy interface: a session of one strategy over one program. */
#ifndef OODDL_PLUGINS_HOST_H
#define OODDL_PLUGINS_HOST_H

#include "base/text/text.h"
#include "datalog/functions/functions.h"

/* Where a session gets facts. Rows are valid until an update names their predicate. */
typedef struct {
    ooddl_rows (*rows)(void *data, const Predicate *predicate);
    void *data;
    bool editable;
} FactSource;

/* Built-in strategies cast their ooddl_host to this. */
typedef struct {
    ooddl_host public;
    Heap *heap; /* the session's own */
    Evaluator *evaluator;
    FactSource facts;
    const ooddl_strategy *strategy;
    void *state;       /* from the strategy's `open` */
    struct Nest *nest; /* see plugins/nested/nest.h; null until needed */
    Text text;
    uint64_t serial; /* for its owner, to know it by after it may have closed */
    uint32_t poll_count;
    Heap *system_heap;    /* of the equations that it was last given, or null */
    VECTOR(bool) checked; /* by predicate: the strategy can run it and all that it reaches */
} Session;

/* Lives in a child of `heap`. After a failure inside a session, only close it. */
Session *session_open(Heap *heap, const ooddl_strategy *strategy, const Program *program,
                      Evaluator *evaluator, FactSource facts, bool explaining);
/* Fails, naming the feature, if the goal reaches one that the strategy lacks. */
void session_check(Session *session, const ooddl_goal *goal);
/* Whether the strategy is a plug-in that runs OODL, and the goal reaches a recursive Boolean that
 * it cannot run as written. A built-in strategy must then take its place. */
bool strategy_needs_stand_in(Heap *heap, const ooddl_strategy *strategy, const Predicate *goal);
/* It checks first. */
void session_solve(Session *session, const ooddl_goal *goal, ooddl_sink *sink);
void session_close(Session *session);

#endif
