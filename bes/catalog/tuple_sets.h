/* Sets of a predicate's tuples, such as `collect (X, Y) : { edge(X, Y) }`.
 *
 * The body's helper would make a value of each tuple. So the aggregate reads the predicate itself,
 * and makes a set of rows (see base/value/sets.h). Its operand is then no column, but the tuple of
 * all those that are wildcards.
 *
 * Repairs, proofs and those who are shown the equations get the rule as it is.
 */
#ifndef OODDL_BES_CATALOG_TUPLE_SETS_H
#define OODDL_BES_CATALOG_TUPLE_SETS_H

#include "bes/catalog/catalog.h"

/* The rule itself, or one like it with such aggregates. */
const Rule *collect_tuples_directly(Catalog *catalog, const Rule *rule);

#endif
