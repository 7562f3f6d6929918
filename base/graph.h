/* Directed graphs on numbered nodes, and their strongly connected components. */
#ifndef OODDL_BASE_GRAPH_H
#define OODDL_BASE_GRAPH_H

#include "base/memory/heap.h"

typedef struct {
    uint32_t from, to;
} Arc;

typedef struct {
    uint32_t node_count;
    VECTOR(Arc) arcs;
} Digraph;

typedef struct {
    /* The arcs from node n lead to targets[first[n]] up to, but not including, first[n + 1]. */
    uint32_t *first, *targets;
    uint32_t *component; /* by node; no arc leads to a greater one */
    uint32_t *order;     /* all nodes, by rising component, and in postorder within one */
    bool *cyclic;        /* by node: whether some path leads back to it */
} Condensation;

/* Takes linear time, and no stack. */
Condensation digraph_condense(Heap *heap, const Digraph *graph);
/* The same for a graph that is given by `first` and `targets`, which the result keeps. */
Condensation adjacency_condense(Heap *heap, uint32_t node_count, uint32_t *first,
                                uint32_t *targets);

#endif
