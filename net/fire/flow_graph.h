/* Which rows of a stratum pass their elements to which: see net/fire/flow.h. */
#ifndef OODDL_NET_FIRE_FLOW_GRAPH_H
#define OODDL_NET_FIRE_FLOW_GRAPH_H

#include "net/net.h"

typedef struct {
    uint32_t start, end; /* ranks */
    bool plain;          /* a cycle none of whose edges filters what it passes */
} FlowComponent;

/* Rows are ranked in topological order of their components, and in reverse postorder within one. */
typedef struct {
    Heap *heap;
    uint32_t count;
    Event *rows;            /* by rank */
    uint32_t *component_of; /* by rank */
    VECTOR(FlowComponent) components;
    uint64_t cost; /* of tracing it, in firings */
} FlowGraph;

/* Replaces the graph, which may be all zeros, and sets the ranks of the relations in it. Once the
 * budget of work is spent, the remaining rows get no edges, and so fire in a poorer order. */
void flow_graph_trace(FlowGraph *graph, Net *net, Stratum *stratum, uint64_t budget);

#endif
