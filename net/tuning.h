/* The sizes from which each way of saving time is worth its own cost. None affects answers.
 *
 * A build with OODDL_STRESS sets them so low that the smallest test programs use them all.
 */
#ifndef OODDL_NET_TUNING_H
#define OODDL_NET_TUNING_H

#ifdef OODDL_STRESS
#define TUNED(usual, stressed) (stressed)
#else
#define TUNED(usual, stressed) (usual)
#endif

enum {
    FIRING_BATCH = TUNED(128, 3),    /* rows fired together */
    WORTH_BATCHING = TUNED(8, 2),    /* bindings on their way, to hold any back in a stage */
    STAGE_BATCH = TUNED(32, 3),      /* bindings held back */
    STAGED_ROWS = TUNED(1 << 14, 1), /* a smaller table is taken to be in the cache */
    SMALL_TABLE = TUNED(256, 3),     /* tuples; a join of smaller ones is compiled without stages */
    WORTH_MERGING = TUNED(16, 2),    /* values in a product's left set */
    WORTH_TRACING = TUNED(256, 1),   /* repeated firings, to find the order in which sets flow */
    WORTH_REPLANNING = TUNED(64, 1), /* firings of a join, to order it anew */
    POLL_INTERVAL = TUNED(1 << 14, 5),  /* work between two looks at the limits and the accounts */
    WORTH_REVISING = TUNED(1 << 15, 1), /* work of a join, to check its order against real counts */
    LONGEST_SEARCHED = TUNED(48, 5),    /* conjuncts; a longer body is ordered a window at a time */
    WORTH_RENUMBERING = TUNED(128, 7), /* variables of a rule, for each join to have only its own */
    MOST_STORED = TUNED(8, 0), /* times what a join reads, for its result to be stored in a cut */
    WORTH_UNCUTTING = TUNED(1 << 12, 3), /* rows beyond that */
    WORTH_FREEING = TUNED(1 << 12, 2),   /* sealed tuples, for a heap of their own */
    WORTH_SHARING = TUNED(1 << 12, 6),   /* turns of a join's outer loop, to use threads */
    WORTH_DISPATCHING = TUNED(8, 2),     /* triggers of one relation, to index their constants */
    WORTH_REMEMBERING = TUNED(16, 2),    /* tuples in an aggregate's group */
    WORTH_KEEPING_SETS = TUNED(1 << 12, 12), /* tuples of a solved relation, not to seal it */
    WORTH_COMPACTING = TUNED(1 << 12, 2),    /* used entries of a queue */
    LONGEST_JOIN = TUNED(48, 5)              /* literals; a join's steps nest on the C stack */
};

#endif
