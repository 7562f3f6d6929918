/* The system of equations behind a query, as text. */
#ifndef OODDL_API_QUERIES_EQUATIONS_H
#define OODDL_API_QUERIES_EQUATIONS_H

#include "api/queries/query.h"

/* The query is ready. With none, it takes the program's own queries, or else its outputs, or else
 * all its predicates. */
void show_equations(ooddl_engine *engine, ooddl_query *query, uint64_t limit, Text *text);

#endif
