/* Which lead explains a rule, and which rule a gap: the cheapest. Costs rise on the way up, so the
 * way down never goes round, unless every way does. */
#ifndef OODDL_EXPLAIN_WHY_NOT_CLOSEST_H
#define OODDL_EXPLAIN_WHY_NOT_CLOSEST_H

#include "explain/why_not/gap.h"

/* Adds that of a part one level down. */
void add_cost(Cost *sum, Cost part);
bool is_closer(const GapLead *lead, const GapLead *other);

/* Gives each gap its cost and its closest lead, once all are explored. */
void find_costs(Gaps *gaps);
/* The cheapest lead of the rule whose leads begin at `*next`, which moves on to the next rule's. */
const GapLead *gap_next_lead(const Gap *gap, size_t *next);

#endif
