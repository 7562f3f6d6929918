/* The instances of a rule: the values of its variables for which its body holds. */
#ifndef OODDL_EXPLAIN_INSTANCES_H
#define OODDL_EXPLAIN_INSTANCES_H

#include "explain/inquiry.h"

/* The rule with a new last variable for each wildcard of its atoms. */
const Rule *inquiry_open_rule(Inquiry *inquiry, const Rule *rule);
/* The first `keep` ways to extend `known`, one value a variable, so that the body holds. Parts of
 * the body that share no unknown variable are solved apart, and the last part varies fastest. */
AnswerRows inquiry_instances(Inquiry *inquiry, const Rule *rule, const Value *known, size_t keep);

#endif
