/* The predicates of rule values.
 *
 * Each composition gets a copy of its rules. A predicate that depends on some of the value's sets
 * takes just those as a hidden first input: the set itself, or a tuple of several. Equal sets are
 * one word, so the tables of earlier calls answer for as long as those sets stay the same, whatever
 * else changes. That column is steady, so the built-in strategies run these rules without it, on
 * the sets as facts: see plugins/nested/nest.h.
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
/* Whether the argument is given, or is the first occurrence of a variable. */
bool has_column(const RuleSite *query, size_t argument);
/* A helper whose columns are the sets, or () if there are none, and then those arguments. */
LoweredPredicate *query_procedure(Lowering *lowering, const Composition *composition,
                                  const RuleSite *query);
bool is_query_procedure(const LoweredPredicate *procedure);
/* For a call of one of those, whose variables are null. A helper with its other columns as inputs,
 * and then the aggregate of its answers. */
LoweredPredicate *summary_procedure(Lowering *lowering, const Goal *answers,
                                    ooddl_aggregate aggregate);

#endif
