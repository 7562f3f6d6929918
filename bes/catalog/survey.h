/* Fills the catalog's entries for what a goal reaches. */
#ifndef OODDL_BES_CATALOG_SURVEY_H
#define OODDL_BES_CATALOG_SURVEY_H

#include "bes/catalog/catalog.h"

/* Loads the facts that the predicate reaches, and estimates all that it reaches. */
void catalog_survey(Catalog *catalog, const Predicate *predicate);

#endif
