/* The part of a whole table that bears on one call.
 *
 * Where demand was given up, no calls were made. So they are worked out afterwards, as far as a
 * graph shows them: each rule's literals are taken with the best bound first, and the solved tables
 * give the values that one passes to the next. A real analysis has dozens of rules for a predicate,
 * so where a call has answers, only the rules that give them count.
 */
#ifndef OODDL_EXPLAIN_GRAPHS_UNFOLD_H
#define OODDL_EXPLAIN_GRAPHS_UNFOLD_H

#include "explain/graphs/call_record.h"

#define PART_NOTE "part of a whole table"

/* Gives a part its edges, unless it has them. Their callees are parts too, or calls that were made.
 */
void call_unfold(CallRecord *record, Call *call);

/* Whether the rule gives the call an answer. */
ooddl_truth call_rule_truth(CallRecord *record, const Call *call, const Rule *rule);

#endif
