#ifndef OODDL_API_QUERIES_SOLVE_H
#define OODDL_API_QUERIES_SOLVE_H

#include "api/queries/query.h"

/* What a failed call gives in place of answers. */
extern const ooddl_answers NO_ANSWERS;

/* Hands the tuples of its goal to the sink. The query is ready. */
void query_run(ooddl_query *query, uint64_t limit, ooddl_sink *sink);
/* ooddl_solve, but the answers stay compact, to be read once from `query->answers->rows`. Free them
 * whatever the status. */
ooddl_status query_solve_in_order(ooddl_query *query);

#endif
