/* Evaluation in rounds, for the strata whose result depends on an order: those with a choice
 * domain, autoinc(), a size limit or recursive subsumption.
 *
 * Such a stratum is evaluated whole, once, by the same steps whatever the strategy and the query,
 * and strategies get its result as facts. A round applies each rule, in the order written, to what
 * the round before added. Of tuples that conflict under a choice domain the first stays; a tuple
 * that another subsumes goes at the end of its round, and never comes back.
 */
#ifndef OODDL_SOUFFLE_RUN_ROUNDS_H
#define OODDL_SOUFFLE_RUN_ROUNDS_H

#include "souffle/model.h"
#include "souffle/souffle.h"

typedef struct {
    const Model *model;
    NameMap predicates; /* by name: the first `known_count` of the program */
    uint32_t known_count;
    uint32_t counter; /* autoinc() counts on from one stratum to the next */
} Schedule;

/* Gives its rows to the relation, and to each that must be evaluated before it. */
void rounds_evaluate(Schedule *schedule, const SouffleHost *host, const Declared *relation);

#endif
