#ifndef OODDL_API_QUERIES_SHOW_H
#define OODDL_API_QUERIES_SHOW_H

#include "api/queries/query.h"
#include "explain/request.h"

/* With a session that is open for it, if the view needs one. The query is ready, or null. */
ExplainRequest request_explanation(ooddl_engine *engine, ooddl_query *query, ooddl_view view);
/* For questions that need no proof, with the session that has solved the query. */
ExplainRequest request_inquiry(ooddl_engine *engine, ooddl_query *query);

#endif
