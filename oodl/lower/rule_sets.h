/* The predicates of rule values.
 *
 * Each composition gets a copy of its rules. A predicate that depends on some of the value's sets
 * takes just those as a hidden first input: the set itself, or a tuple of several. Equal sets are
 * one word, so the tables of earlier calls answer for as long as those sets stay the same, whatever
 * else changes. A set's rows go into a table once, which the engine indexes like any other.
 */
#ifndef OODDL_OODL_LOWER_RULE_SETS_H
#define OODDL_OODL_LOWER_RULE_SETS_H

#include "oodl/lower/unit.h"
#include "oodl/rule_model.h"

/* Compositions with the same keys have the same rules. This is the one that stands for them all. */
const Composition *shared_composition(Lowering *lowering, const Composition *composition);
/* The predicates whose sets are the input of this one. */
ValuePredicates input_sets(Heap *heap, const Composition *composition,
                           const ValuePredicate *predicate);
/* A helper with the columns (+sets, +given arguments, variables), without the first if there are no
 * sets. It runs the query once for each input, however its answers are then looked into. */
LoweredPredicate *query_procedure(Lowering *lowering, const Composition *composition,
                                  const RuleSite *query);

#endif
