/* The edges are found by running each flowing pipeline on every known row, with its last step
 * replaced by one that only notes which row it would have written. */
#include "net/fire/flow_graph.h"

#include "base/graph.h"
#include "net/fire/dispatch.h"
#include "net/run/pipeline.h"
#include "tabling/tables/relation.h"

struct Tracing {
    FlowGraph *graph;
    Heap *scratch;
    VECTOR(Relation *) relations;
    uint32_t *rank_of;      /* by node; each relation's `ranks` is its part */
    Event *rows;            /* by node */
    uint32_t *first_edge;   /* by node */
    VECTOR(uint32_t) edges; /* nodes */
    VECTOR(Arc) filtered;   /* those of the edges that may not pass every element */
    uint32_t source;        /* the node being traced */
    bool filters;           /* the pipeline being run does */
};

static void include(Tracing *tracing, Relation *relation) {
    if (relation->ranked_count || relation->table.keys.count == 0)
        return;
    relation->ranked_count = relation->table.keys.count;
    if (relation->ranked_count >= INT32_MAX - tracing->graph->count)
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
    VECTOR_PUSH(tracing->scratch, tracing->edges, node);
    if (tracing->filters)
        VECTOR_PUSH(tracing->scratch, tracing->filtered, (Arc){tracing->source, node});
}

static void follow(Tracing *tracing, Event from, const Set *elements, const TriggerList *list) {
    const Relation *relation = from.relation;
    for (size_t i = 0; i < list->count; i++) {
        Pipeline *pipeline = relation->triggers.items[list->items[i]];
        if (pipeline->flow == FLOW_NONE || pipeline->join->retired)
            continue;
        tracing->filters = pipeline->flow == FLOW_FILTERED;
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

static void find_edges(Tracing *tracing, Net *net, uint64_t limit) {
    uint32_t count = tracing->graph->count;
    tracing->first_edge = NEW_ARRAY(tracing->scratch, uint32_t, count + 1);
    net->tracing = tracing;
    for (uint32_t node = 0; node < count; node++) {
        net_spend(net, 1);
        tracing->source = node;
        if (net->work < limit)
            find_edges_from(tracing, tracing->rows[node]);
        if (tracing->edges.count > UINT32_MAX)
            fail_out_of_memory(tracing->scratch->context);
        tracing->first_edge[node + 1] = (uint32_t)tracing->edges.count;
    }
    net->tracing = NULL;
}

static void rank_rows(const Tracing *tracing) {
    FlowGraph *graph = tracing->graph;
    Condensation found = adjacency_condense(tracing->scratch, graph->count, tracing->first_edge,
                                            tracing->edges.items);
    for (uint32_t i = 0; i < graph->count; i++) {
        uint32_t node = found.order[i];
        uint32_t rank = tracing->rank_of[node] = graph->count - 1 - i;
        graph->rows[rank] = tracing->rows[node];
        graph->component_of[rank] = found.component[node];
        if (found.component[node] == graph->components.count)
            VECTOR_PUSH(graph->heap, graph->components, (FlowComponent){.end = rank + 1});
        FlowComponent *component = &graph->components.items[found.component[node]];
        component->start = rank;
        component->plain = component->end - rank > 1;
    }
    for (size_t i = 0; i < tracing->filtered.count; i++) {
        Arc edge = tracing->filtered.items[i];
        if (found.component[edge.from] == found.component[edge.to])
            graph->components.items[found.component[edge.from]].plain = false;
    }
}

void flow_graph_trace(FlowGraph *graph, Net *net, Stratum *stratum, uint64_t budget) {
    heap_destroy(graph->heap);
    *graph = (FlowGraph){.heap = heap_create_child(stratum->heap)};
    Tracing tracing = {.graph = graph, .scratch = heap_create_child(graph->heap)};
    number_nodes(&tracing, stratum);
    find_edges(&tracing, net, net->work + budget);
    graph->rows = NEW_ARRAY(graph->heap, Event, graph->count);
    graph->component_of = NEW_ARRAY(graph->heap, uint32_t, graph->count);
    graph->cost = graph->count + tracing.edges.count / 4;
    rank_rows(&tracing);
    heap_destroy(tracing.scratch);
}
