/* Pearce's form of Tarjan's algorithm, on an explicit stack. */
#include "base/graph.h"

#define UNVISITED 0
#define CLOSED UINT32_MAX

typedef struct {
    uint32_t node, next_arc;
    uint32_t number; /* from 1, in order of visit */
} Visit;

typedef struct {
    Heap *scratch;
    Condensation result;
    uint32_t *low; /* by node: the earliest visit that it reaches */
    VECTOR(Visit) path;
    VECTOR(uint32_t) finished; /* nodes whose component is still open */
    uint32_t visit_count, closed_count, component_count;
} ComponentSearch;

static void enter(ComponentSearch *search, uint32_t node) {
    search->low[node] = ++search->visit_count;
    VECTOR_PUSH(search->scratch, search->path,
                (Visit){node, search->result.first[node], search->visit_count});
}

/* The component is the finished nodes that reach nothing earlier than its root. */
static void close_component(ComponentSearch *search, uint32_t root_number) {
    const uint32_t *finished = search->finished.items;
    size_t end = search->finished.count;
    size_t start = end;
    while (start > 0 && search->low[finished[start - 1]] >= root_number)
        start--;
    for (size_t i = start; i < end; i++) {
        search->low[finished[i]] = CLOSED;
        search->result.component[finished[i]] = search->component_count;
        search->result.cyclic[finished[i]] |= end - start > 1;
        search->result.order[search->closed_count++] = finished[i];
    }
    search->component_count++;
    search->finished.count = start;
}

static void search_from(ComponentSearch *search, uint32_t root) {
    uint32_t *low = search->low;
    for (enter(search, root); search->path.count;) {
        Visit *visit = &search->path.items[search->path.count - 1];
        if (visit->next_arc == search->result.first[visit->node + 1]) {
            search->path.count--;
            VECTOR_PUSH(search->scratch, search->finished, visit->node);
            if (low[visit->node] == visit->number)
                close_component(search, visit->number);
            continue;
        }
        uint32_t target = search->result.targets[visit->next_arc];
        if (low[target] == UNVISITED) {
            enter(search, target);
            continue;
        }
        if (target == visit->node)
            search->result.cyclic[target] = true;
        if (low[target] < low[visit->node])
            low[visit->node] = low[target];
        visit->next_arc++;
    }
}

Condensation adjacency_condense(Heap *heap, uint32_t node_count, uint32_t *first,
                                uint32_t *targets) {
    Heap *scratch = heap_create_child(heap);
    ComponentSearch search = {.scratch = scratch,
                              .result = {.component = NEW_ARRAY(heap, uint32_t, node_count),
                                         .order = NEW_ARRAY(heap, uint32_t, node_count),
                                         .cyclic = NEW_ARRAY(heap, bool, node_count)},
                              .low = NEW_ARRAY(scratch, uint32_t, node_count)};
    search.result.first = first;
    search.result.targets = targets;
    for (uint32_t node = 0; node < node_count; node++)
        if (search.low[node] == UNVISITED)
            search_from(&search, node);
    heap_destroy(scratch);
    return search.result;
}

Condensation digraph_condense(Heap *heap, const Digraph *graph) {
    uint32_t *first = NEW_ARRAY(heap, uint32_t, (size_t)graph->node_count + 1);
    uint32_t *targets = NEW_ARRAY(heap, uint32_t, graph->arcs.count);
    for (size_t i = 0; i < graph->arcs.count; i++)
        first[graph->arcs.items[i].from]++;
    for (uint32_t node = 0; node < graph->node_count; node++)
        first[node + 1] += first[node];
    for (size_t i = graph->arcs.count; i-- > 0;)
        targets[--first[graph->arcs.items[i].from]] = graph->arcs.items[i].to;
    return adjacency_condense(heap, graph->node_count, first, targets);
}
