/* Which components are solved whole.
 *
 * Recording calls pays only if they select little. So a goal that binds nothing needs its component
 * whole, and with it whatever those rules read widely. What they read with a few values, such as
 * constants, is left to demand. In between, a component is solved whole on speculation, which
 * bes/session/race.h may give up.
 */
#ifndef OODDL_BES_CATALOG_SCOPE_H
#define OODDL_BES_CATALOG_SCOPE_H

#include "bes/catalog/catalog.h"

/* All of the predicate, which is surveyed, will be wanted. */
void scope_want(Catalog *catalog, const Predicate *predicate);
/* Its component is to be solved whole, though that may never end. */
void scope_widen(Catalog *catalog, const Component *component, Need need);

/* The unsolved components that the goal reaches and that are to be solved whole, callees first.
 * The caller must solve them, and release the list. */
Components scope_phases(Catalog *catalog, const Predicate *goal);

/* Whether solving it whole could be tried, and would spare some calls. */
bool scope_can_widen(Catalog *catalog, const Component *component);

#endif
