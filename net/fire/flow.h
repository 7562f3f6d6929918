/* The order in which sets flow.
 *
 * Where a join passes a row's new elements on to other rows, firing in order of arrival sends each
 * element down the same paths separately. So once rows have fired often enough to pay for it, the
 * graph of which row feeds which is traced, and from then on its rows fire in topological order,
 * one strongly connected component at a time. Rows on a cycle of plain inclusions will all end up
 * equal, and are given each other's pending elements at once.
 *
 * An untracked agenda offers its rows here first, and sweeps between its own rounds. A repair moves
 * few elements, which have little to merge with, and is faster in those rounds.
 */
#ifndef OODDL_NET_FIRE_FLOW_H
#define OODDL_NET_FIRE_FLOW_H

#include "net/fire/flow_graph.h"

typedef struct {
    Net *net;
    Stratum *stratum;
    FlowGraph graph;
    /* The ranks of pending rows, and which words of that are not zero. */
    uint64_t *pending, *summary;
    size_t pending_count;
    uint32_t cursor;
    uint64_t due;   /* the stratum's repeated firings at which to trace again */
    uint64_t start; /* the net's work at the first sweep, and in tracing since */
    uint32_t tracings;
} Flow;

/* Whether the row has a rank, and so will be fired by a sweep. */
bool flow_take(Flow *flow, Event event);
/* Fires ranked rows from first to last. Then, if `waiting`, the count of the agenda's own work, is
 * zero, it derives what was postponed. False if the net paused. */
bool flow_sweep(Flow *flow, const size_t *waiting);

static inline bool flow_is_idle(const Flow *flow) {
    return flow->pending_count == 0 && flow->stratum->products.count == 0;
}

#endif
