/* Queries that call OODL's functions. */
#ifndef OODDL_OODL_QUERIES_H
#define OODDL_OODL_QUERIES_H

#include "oodl/tree.h"

/* See oodl_adapt_query. */
bool adapt_query(const Tree *tree, Query *query);

#endif
