#ifndef OODDL_API_SOLVE_H
#define OODDL_API_SOLVE_H

#include "api/query.h"

/* What a failed call gives in place of answers. */
extern const ooddl_answers NO_ANSWERS;

/* Hands the tuples of its goal to the sink. The query is ready. */
void query_run(ooddl_query *query, uint64_t limit, ooddl_sink *sink);

#endif
