/* Ends a session's following of a watched query. */
#ifndef OODDL_API_QUERIES_FOLLOWING_H
#define OODDL_API_QUERIES_FOLLOWING_H

#include "api/engine/query_state.h"

/* The next ooddl_watch compares whole results. */
void watch_stop_following(ooddl_query *query);
void watch_free(ooddl_query *query);

#endif
