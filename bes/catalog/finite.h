/* Which predicates may be computed beyond what is asked of them. */
#ifndef OODDL_BES_CATALOG_FINITE_H
#define OODDL_BES_CATALOG_FINITE_H

#include "bes/catalog/catalog.h"

/* Sets `finite`, `finite_for_sets` and `solvable` of its entries. Its callees have theirs. */
void judge_finiteness(Catalog *catalog, const Component *component);

#endif
