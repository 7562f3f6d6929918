/* The predicates that one predicate depends on, and their strata.
 *
 * A stratum is coarser than a component. It is the least number that is no smaller than that of
 * anything the predicate uses, and larger where that must be complete first: under a negation, an
 * aggregate or `fix`, and for another component's lattice.
 */
#ifndef OODDL_DATALOG_REACH_H
#define OODDL_DATALOG_REACH_H

#include "datalog/program.h"

typedef struct {
    VECTOR(const Predicate *) predicates; /* nearest the root first */
    uint32_t *strata;                     /* by component */
    uint32_t stratum_count;
} ReachedPredicates;

/* A null root stands for every predicate that is not a query's, in the program's order. */
ReachedPredicates reach_from(Heap *heap, const Program *program, const Predicate *root);

static inline uint32_t reach_stratum(const ReachedPredicates *reach, const Predicate *predicate) {
    return reach->strata[predicate->component->index];
}

#endif
