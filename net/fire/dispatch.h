/* Which of a relation's triggers a firing concerns.
 *
 * A program over one relation of triples may read it in a thousand rules, each with its own
 * constants. Those triggers are indexed by their constants, so that a row runs only the few that it
 * can match.
 */
#ifndef OODDL_NET_FIRE_DISPATCH_H
#define OODDL_NET_FIRE_DISPATCH_H

#include "net/net.h"

/* Places among the relation's triggers. */
typedef VECTOR(uint32_t) TriggerList;

typedef struct TriggerIndex TriggerIndex;

struct Dispatch {
    size_t sorted_count;
    TriggerList always;
    VECTOR(TriggerIndex *) indexes;
    TriggerList selected;
};

void dispatch_update(Relation *relation);

static inline const Dispatch *dispatch_of(Relation *relation) {
    if (!relation->dispatch || relation->dispatch->sorted_count != relation->triggers.count)
        dispatch_update(relation);
    return relation->dispatch;
}

/* The indexed triggers that these elements of the row may match. Valid until the next call. */
const TriggerList *dispatch_select(Relation *relation, uint32_t row, const Set *elements);

#endif
