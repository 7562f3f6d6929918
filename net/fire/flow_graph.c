/* The edges are found by running each flowing pipeline on every known row, with its last step
 * replaced by one that only notes which row it would have written. */
#include "net/fire/flow_graph.h"

#include "net/compile/pipeline.h"
#include "net/fire/dispatch.h"
#include "tabling/tables/relation.h"

#define FILTERED (UINT32_C(1) << 31)
#define UNVISITED 0
#define RANKED UINT32_MAX

typedef struct {
    uint32_t node, next_edge, order;
} Frame;

struct Tracing {
    FlowGraph *graph;
    Heap *scratch;
    VECTOR(Relation *) relations;
    uint32_t *rank_of;      /* by node; each relation's `ranks` is its part */
    Event *rows;            /* by node */
    size_t *first_edge;     /* by node */
    VECTOR(uint32_t) edges; /* nodes, perhaps FILTERED */
    uint32_t flag;          /* of the pipeline being run */

    uint32_t *low; /* by node: the earliest visit that it reaches */
    uint32_t visits, unranked;
    VECTOR(Frame) path;
    VECTOR(uint32_t) finished; /* nodes whose component is still open */
};

static void include(Tracing *tracing, Relation *relation) {
    if (relation->ranked_count || relation->table.keys.count == 0)
        return;
    relation->ranked_count = relation->table.keys.count;
    if (relation->ranked_count >= FILTERED - tracing->graph->count)
        fail_out_of_memory(tracing->scratch->context);
    tracing->graph->count += relation->ranked_count;
    VECTOR_PUSH(tracing->scratch, tracing->relations, relation);
}

static void number_nodes(Tracing *tracing, const Stratum *stratum) {
    for (size_t i = 0; i < stratum->flows.count; i++) {
        pipeline_source(stratum->flows.items[i])->ranked_count = 0;
        stratum->flows.items[i]->join->head->ranked_count = 0;
    }
    for (size_t i = 0; i < stratum->flows.count; i++) {
        include(tracing, pipeline_source(stratum->flows.items[i]));
        include(tracing, stratum->flows.items[i]->join->head);
    }
    tracing->rank_of = NEW_ARRAY(tracing->graph->heap, uint32_t, tracing->graph->count);
    tracing->rows = NEW_ARRAY(tracing->scratch, Event, tracing->graph->count);
    uint32_t node = 0;
    for (size_t i = 0; i < tracing->relations.count; i++) {
        Relation *relation = tracing->relations.items[i];
        relation->ranks = tracing->rank_of + node;
        for (uint32_t row = 0; row < relation->ranked_count; row++)
            tracing->rows[node++] = (Event){relation, row};
    }
}

static void step_note_edge(Step *step) {
    Tracing *tracing = step->net->tracing;
    uint32_t row = key_map_find(&step->table->keys, gather(&step->input));
    if (row == NO_ROW)
        return;
    uint32_t node = (uint32_t)(step->relation->ranks - tracing->rank_of) + row;
    VECTOR_PUSH(tracing->scratch, tracing->edges, node | tracing->flag);
}

static void follow(Tracing *tracing, Event from, const Set *elements, const TriggerList *list) {
    const Relation *relation = from.relation;
    for (size_t i = 0; i < list->count; i++) {
        Pipeline *pipeline = relation->triggers.items[list->items[i]];
        if (pipeline->flow == FLOW_NONE || pipeline->join->retired)
            continue;
        tracing->flag = pipeline->flow == FLOW_FILTERED ? FILTERED : 0;
        StepFunction *write = pipeline->last->run;
        pipeline->last->run = step_note_edge;

        pipeline_run(pipeline, from.row, elements);

        pipeline->last->run = write;
    }
}

static void find_edges_from(Tracing *tracing, Event from) {
    const Set *known = relation_known(from.relation, from.row);
    const Set *elements = known->count ? known : relation_pending(from.relation, from.row);
    if (elements->count == 0)
        return;
    follow(tracing, from, elements, &dispatch_of(from.relation)->always);
    follow(tracing, from, elements, dispatch_select(from.relation, from.row, elements));
}

static void find_edges(Tracing *tracing, Net *net) {
    uint32_t count = tracing->graph->count;
    tracing->first_edge = NEW_ARRAY(tracing->scratch, size_t, count + 1);
    net->tracing = tracing;
    for (uint32_t node = 0; node < count; node++) {
        net_spend(net, 1);
        find_edges_from(tracing, tracing->rows[node]);
        tracing->first_edge[node + 1] = tracing->edges.count;
    }
    net->tracing = NULL;
}

static bool is_plain(const Tracing *tracing, const uint32_t *nodes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const size_t *first = &tracing->first_edge[nodes[i]];
        for (size_t edge = first[0]; edge < first[1]; edge++) {
            uint32_t target = tracing->edges.items[edge];
            if ((target & FILTERED) && tracing->low[target & ~FILTERED] != RANKED)
                return false;
        }
    }
    return count > 1;
}

/* The component is the finished nodes that reach nothing earlier than its root. */
static void rank_component(Tracing *tracing, uint32_t root_order) {
    FlowGraph *graph = tracing->graph;
    const uint32_t *finished = tracing->finished.items;
    size_t end = tracing->finished.count;
    size_t start = end;
    while (start > 0 && tracing->low[finished[start - 1]] >= root_order)
        start--;
    FlowComponent component = {tracing->unranked - (uint32_t)(end - start), tracing->unranked,
                               is_plain(tracing, finished + start, end - start)};
    for (size_t i = start; i < end; i++) {
        uint32_t rank = tracing->rank_of[finished[i]] = --tracing->unranked;
        tracing->low[finished[i]] = RANKED;
        graph->rows[rank] = tracing->rows[finished[i]];
        graph->component_of[rank] = (uint32_t)graph->components.count;
    }
    VECTOR_PUSH(graph->heap, graph->components, component);
    tracing->finished.count = start;
}

static void enter(Tracing *tracing, uint32_t node) {
    tracing->low[node] = ++tracing->visits;
    VECTOR_PUSH(tracing->scratch, tracing->path, (Frame){node, 0, tracing->visits});
}

/* Pearce's form of Tarjan's algorithm, which leaves each component in postorder. */
static void search(Tracing *tracing, uint32_t root) {
    uint32_t *low = tracing->low;
    for (enter(tracing, root); tracing->path.count;) {
        Frame *frame = &tracing->path.items[tracing->path.count - 1];
        size_t edge = tracing->first_edge[frame->node] + frame->next_edge;
        if (edge == tracing->first_edge[frame->node + 1]) {
            tracing->path.count--;
            VECTOR_PUSH(tracing->scratch, tracing->finished, frame->node);
            if (low[frame->node] == frame->order)
                rank_component(tracing, frame->order);
            continue;
        }
        uint32_t target = tracing->edges.items[edge] & ~FILTERED;
        if (low[target] == UNVISITED) {
            enter(tracing, target);
            continue;
        }
        if (low[target] < low[frame->node])
            low[frame->node] = low[target];
        frame->next_edge++;
    }
}

void flow_graph_trace(FlowGraph *graph, Net *net, Stratum *stratum) {
    heap_destroy(graph->heap);
    *graph = (FlowGraph){.heap = heap_create_child(stratum->heap)};
    Tracing tracing = {.graph = graph, .scratch = heap_create_child(graph->heap)};
    number_nodes(&tracing, stratum);
    find_edges(&tracing, net);
    graph->rows = NEW_ARRAY(graph->heap, Event, graph->count);
    graph->component_of = NEW_ARRAY(graph->heap, uint32_t, graph->count);
    graph->cost = graph->count + tracing.edges.count / 4;
    tracing.low = NEW_ARRAY(tracing.scratch, uint32_t, graph->count);
    tracing.unranked = graph->count;
    for (uint32_t node = 0; node < graph->count; node++)
        if (tracing.low[node] == UNVISITED)
            search(&tracing, node);
    heap_destroy(tracing.scratch);
}
