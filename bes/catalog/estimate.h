/* Guesses the sizes of derived predicates from the real sizes of the facts. */
#ifndef OODDL_BES_CATALOG_ESTIMATE_H
#define OODDL_BES_CATALOG_ESTIMATE_H

#include "bes/catalog/catalog.h"

/* All earlier components that it reaches have been estimated. */
void estimate_component(Catalog *catalog, const Component *component);

#endif
