/* Firing rows: what an agenda does with the rows that it has chosen. */
#ifndef OODDL_NET_FIRE_FIRE_H
#define OODDL_NET_FIRE_FIRE_H

#include "tabling/tables/relation.h"

/* An empty one, in a child of `parent`. */
Net *net_create(Heap *parent, ooddl_host *host, Evaluator *evaluator, const Control *control);

/* Makes the calls of the rows' pending tuples. If that pauses the net, they must not fire yet. */
void relation_demand(Relation *relation, const uint32_t *rows, size_t count);
/* At most FIRING_BATCH rows; those with nothing pending are passed over. Firing many at once lets
 * their waits for memory overlap, but none then sees what the others derive. */
void relation_fire(Relation *relation, const uint32_t *rows, size_t count);

static inline void event_demand(Event event) {
    if (event.relation->partial)
        relation_demand(event.relation, &event.row, 1);
}

static inline void event_fire(Event event) {
    relation_fire(event.relation, &event.row, 1);
}

#endif
