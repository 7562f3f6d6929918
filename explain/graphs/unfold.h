/* The part of a whole table that bears on one call.
 *
 * Where demand was given up, no calls were made. So they are worked out afterwards, as far as a
 * graph shows them: each rule's literals are taken with the best bound first, and the solved tables
 * give the values that one passes to the next.
 */
#ifndef OODDL_EXPLAIN_GRAPHS_UNFOLD_H
#define OODDL_EXPLAIN_GRAPHS_UNFOLD_H

#include "explain/graphs/call_record.h"

#define PART_NOTE "part of a whole table"

/* Gives a part its edges, unless it has them. Their callees are parts too, or calls that were made.
 */
void call_unfold(CallRecord *record, Call *call);

#endif
