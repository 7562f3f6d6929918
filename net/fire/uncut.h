/* Undoing a cut that real sizes show to be wrong.
 *
 * A cut that is made only to merge duplicates rests on estimates. If its partial relation grows far
 * beyond what its join reads, the joins on its two sides are retired, and one join takes their
 * place.
 */
#ifndef OODDL_NET_FIRE_UNCUT_H
#define OODDL_NET_FIRE_UNCUT_H

#include "net/net.h"

/* Whether the join fills a relation that could be done without. */
static inline bool may_uncut(const Join *join) {
    return join->head->partial && join->head->partial->optional;
}

/* Whether that relation has grown too large. */
bool uncut_is_due(const Join *join);
/* At once: none of its pipelines runs again. */
void uncut_retire(Join *join);
/* Between firings: replaces the retired joins. */
void uncut_joins(Net *net);

#endif
