/* Guesses the sizes of derived predicates from the real sizes of the facts. */
#ifndef OODDL_BES_CATALOG_ESTIMATE_H
#define OODDL_BES_CATALOG_ESTIMATE_H

#include "bes/catalog/catalog.h"

/* Estimates never pass this, so that their products stay finite. */
#define LARGEST_ESTIMATE 1e15

/* All earlier components that it reaches have been estimated. */
void estimate_component(Catalog *catalog, const Component *component);

/* The number of combinations of the columns' values; of all of them if `columns` is null. */
double estimate_combinations(const Estimate *estimate, uint32_t arity, const bool *columns);

#endif
