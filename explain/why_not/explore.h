/* Finds the gaps below a call, and their leads. */
#ifndef OODDL_EXPLAIN_WHY_NOT_EXPLORE_H
#define OODDL_EXPLAIN_WHY_NOT_EXPLORE_H

#include "explain/why_not/gap.h"

/* Explores from a call that has no answer, and returns its gap. */
Gap *gaps_explore(Gaps *gaps, Inquiry *inquiry, const Predicate *predicate, const Value *arguments);
/* Adds it, unexplored, if it is new. */
Gap *gaps_of_literal(Gaps *gaps, const RuleAttempt *attempt, uint32_t index);

#endif
