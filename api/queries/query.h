/* Makes queries, and compiles them for the present build. */
#ifndef OODDL_API_QUERIES_QUERY_H
#define OODDL_API_QUERIES_QUERY_H

#include "api/engine/call.h"
#include "api/engine/query_state.h"
#include "api/engine/successor.h"

/* The engine must be ready. The batch may be null. */
ooddl_query *query_create(ooddl_engine *engine, QueryOrigin origin, QueryBatch *batch);
/* engine_ready, and then makes the query's goal. The query may be null. */
Build *query_ready(ooddl_engine *engine, ooddl_query *query);
#endif
