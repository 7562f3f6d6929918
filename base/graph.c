/* Tarjan's algorithm, on an explicit stack. */
#include "base/graph.h"

#define UNASSIGNED UINT32_MAX

typedef struct {
    uint32_t number; /* from 1, in order of visit */
    uint32_t lowest;
    uint32_t next_arc;
} Visit;

typedef struct {
    Condensation result;
    Visit *visits;
    uint32_t *path, *pending;
    uint32_t visit_count, path_length, pending_count, closed_count, component_count;
} Search;

static void index_arcs(Heap *heap, const Digraph *graph, Condensation *result) {
    uint32_t *first = NEW_ARRAY(heap, uint32_t, (size_t)graph->node_count + 1);
    result->first = first;
    result->targets = NEW_ARRAY(heap, uint32_t, graph->arcs.count);
    for (size_t i = 0; i < graph->arcs.count; i++)
        first[graph->arcs.items[i].from]++;
    for (uint32_t node = 0; node < graph->node_count; node++)
        first[node + 1] += first[node];
    for (size_t i = graph->arcs.count; i-- > 0;) {
        Arc arc = graph->arcs.items[i];
        result->targets[--first[arc.from]] = arc.to;
        result->cyclic[arc.from] |= arc.from == arc.to;
    }
}

static void enter(Search *search, uint32_t node) {
    uint32_t number = ++search->visit_count;
    search->visits[node] = (Visit){number, number, search->result.first[node]};
    search->result.component[node] = UNASSIGNED;
    search->path[search->path_length++] = node;
    search->pending[search->pending_count++] = node;
}

static void close_component(Search *search, uint32_t root) {
    bool several = search->pending[search->pending_count - 1] != root;
    uint32_t member;
    do {
        member = search->pending[--search->pending_count];
        search->result.component[member] = search->component_count;
        search->result.cyclic[member] |= several;
        search->result.order[search->closed_count++] = member;
    } while (member != root);
    search->component_count++;
}

static void search_from(Search *search, uint32_t root) {
    enter(search, root);
    while (search->path_length > 0) {
        uint32_t node = search->path[search->path_length - 1];
        Visit *visit = &search->visits[node];
        if (visit->next_arc == search->result.first[node + 1]) {
            search->path_length--;
            if (visit->lowest == visit->number)
                close_component(search, node);
            continue;
        }
        uint32_t target = search->result.targets[visit->next_arc];
        const Visit *next = &search->visits[target];
        if (next->number == 0) {
            enter(search, target);
            continue;
        }
        if (search->result.component[target] == UNASSIGNED && next->lowest < visit->lowest)
            visit->lowest = next->lowest;
        visit->next_arc++;
    }
}

Condensation digraph_condense(Heap *heap, const Digraph *graph) {
    uint32_t count = graph->node_count;
    Heap *scratch = heap_create_child(heap);
    Search search = {.result = {.component = NEW_ARRAY(heap, uint32_t, count),
                                .order = NEW_ARRAY(heap, uint32_t, count),
                                .cyclic = NEW_ARRAY(heap, bool, count)},
                     .visits = NEW_ARRAY(scratch, Visit, count),
                     .path = NEW_ARRAY(scratch, uint32_t, count),
                     .pending = NEW_ARRAY(scratch, uint32_t, count)};
    index_arcs(heap, graph, &search.result);
    for (uint32_t node = 0; node < count; node++)
        if (search.visits[node].number == 0)
            search_from(&search, node);
    heap_destroy(scratch);
    return search.result;
}
