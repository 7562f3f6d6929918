/* What does not hold, and how near each rule comes to deriving it.
 *
 * A gap is a call without answers. A lead is one of the closest instances of a rule for a gap, and
 * the atoms that fail in it are further gaps. So is the next pass of a loop that broke down.
 */
#ifndef OODDL_EXPLAIN_WHY_NOT_GAP_H
#define OODDL_EXPLAIN_WHY_NOT_GAP_H

#include "explain/why_not/attempt.h"

/* The fields weigh in this order. A cause is a failure with nothing below it. */
typedef struct {
    uint32_t causes;
    uint32_t cold; /* causes in instances where nothing holds */
    /* Values of missing facts that no fact has in that column. More is cheaper: the link that a
     * broken chain lacks joins two such loose ends. */
    uint32_t loose_ends;
    uint32_t depth;
} Cost;

typedef struct Gap Gap;
typedef struct GapLead GapLead;

struct GapLead {
    RuleAttempt attempt;
    Gap *head;
    uint32_t rule;    /* its number */
    Gap **below;      /* by literal; null where a failure is not followed */
    Cost cost;        /* so far, until nothing is awaited */
    uint64_t margin;  /* by which its comparisons of integers fail */
    bool hopeless;    /* no fact could mend one of its failures */
    uint32_t awaited; /* gaps below whose cost is not known */
};

struct Gap {
    const Predicate *predicate;
    const Value *arguments;  /* NO_VALUE where free */
    const uint8_t *twins;    /* see find_twins; null unless free columns must be equal */
    const Value *actual;     /* the tuple that a lattice or a function has in its place, or null */
    VECTOR(GapLead *) leads; /* by rule; a rule whose head does not match has none */
    VECTOR(GapLead *) users;
    const GapLead *closest; /* null if it has no leads */
    Cost cost;
    bool is_loop; /* it has answers, and lacks the state after the last of them */
    bool explored;
    bool grounded; /* it has a way down that does not go round */

    struct ProofStep *step;        /* where an explanation shows it */
    struct ProofStep *folded_into; /* the latest step to take in its closest lead instead */
    bool on_route;                 /* the closest leads from the root reach it */
    bool opens_recursion;          /* its step is the first of its component on the way down */
};

typedef struct {
    Heap *heap;
    Prober prober;
    Attempter *attempter;
    NameMap by_call, narrowed_rules;
    VECTOR(Gap *) all;
    VECTOR(Gap *) waiting;
    bool complete; /* the limit on work left no gap unexplored */
} Gaps;

#endif
