/* The answers that a query has gained and lost. A session that follows the query's goal tells them;
 * failing that, the query is solved whole and compared with last time. */
#ifndef OODDL_API_QUERIES_WATCH_H
#define OODDL_API_QUERIES_WATCH_H

#include "api/answers/row_set.h"
#include "ooddl.h"

/* Row after row: the variables, then 1 if it is undefined and else 0. */
typedef VECTOR(Value) WatchedRows;

/* The answers last seen are those in just one of `whole` and `flipped`. */
typedef struct {
    WatchedRows whole;
    RowSet flipped;   /* no longer searched once its session has closed, so its values may change */
    uint64_t session; /* the serial number of the one that follows the goal, or zero */
    uint64_t number;  /* by which that knows it */
} Watched;

/* The next ooddl_watch compares whole results. */
void watch_stop_following(ooddl_query *query);
void watch_free(ooddl_query *query);

#endif
