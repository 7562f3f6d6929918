/* Freeing what the expected goals have no more use for.
 *
 * Once all the components that read a predicate are solved, its tuples are needed only if some goal
 * asks for them. A goal that was not expected then starts a new plan.
 */
#ifndef OODDL_BES_SESSION_DISCARD_H
#define OODDL_BES_SESSION_DISCARD_H

#include "bes/catalog/catalog.h"

/* For a component that has just been sealed. No other plan may be using the shelf. */
void discard_unread(Catalog *catalog, const Component *component);

#endif
