/* Which call made which. The calls of a helper belong to those that called the helper. */
#include "explain/call_record.h"
#include "explain/graphs.h"
#include "explain/place.h"

/* A call, and the literal that shows how it was reached. */
typedef struct {
    Call *call;
    const Literal *literal;
} Reached;

typedef struct {
    Inquiry *inquiry;
    Text *output;
    Places places;
    VECTOR(Call *) nodes;
    VECTOR(Reached) through;
    NameMap seen; /* caller, callee and literal */
    bool cut;
} Graph;

static void add_node(Graph *graph, Call *call) {
    call->node = graph->nodes.count;
    VECTOR_PUSH(graph->inquiry->heap, graph->nodes, call);
    DotNode node = call_node(graph->inquiry, call->predicate, call->arguments);
    node.root = call->node == 0;
    dot_node(graph->output, call->node, node);
}

static void write_edge(Graph *graph, const Call *caller, Reached reached) {
    Text label = text_create(graph->inquiry->heap);
    const char *mark = literal_mark(reached.literal);
    Place place = place_of(&graph->places, reached.literal->position);
    text_add(&label, mark ? mark : "");
    if (place.file && !caller->predicate->query)
        text_format(&label, "%sline %zu", mark ? ", " : "", place.line);
    dot_edge(graph->output, caller->node, reached.call->node, literal_stroke(reached.literal),
             label.length ? text_string(&label) : NULL);
    text_release(&label);
}

static bool is_new(Graph *graph, Call *caller, Reached reached) {
    const void *key[] = {caller, reached.call, reached.literal};
    if (name_map_get(&graph->seen, key, sizeof key))
        return false;
    name_map_put(graph->inquiry->heap, &graph->seen, key, sizeof key, caller);
    return true;
}

/* Returns false if the size limit leaves the callee out. */
static bool follow(Graph *graph, Call *caller, Reached reached) {
    if (reached.call->predicate->helper) {
        VECTOR_PUSH(graph->inquiry->heap, graph->through, reached);
        return true;
    }
    if (reached.call->node == NO_NODE) {
        if (is_past_limit(graph->inquiry->request, graph->nodes.count))
            return false;
        add_node(graph, reached.call);
    }
    write_edge(graph, caller, reached);
    return true;
}

static void write_callees(Graph *graph, Call *caller) {
    size_t omitted = 0;
    graph->through.count = 0;
    VECTOR_PUSH(graph->inquiry->heap, graph->through, (Reached){caller, NULL});
    for (size_t i = 0; i < graph->through.count; i++) {
        Reached outer = graph->through.items[i];
        bool marked = outer.literal && literal_mark(outer.literal);
        context_poll(graph->inquiry->heap->context);
        call_sort_edges(outer.call);
        for (size_t j = 0; j < outer.call->edges.count; j++) {
            const CallEdge *edge = &outer.call->edges.items[j];
            Reached reached = {edge->callee, marked ? outer.literal : edge->literal};
            omitted += is_new(graph, caller, reached) && !follow(graph, caller, reached);
        }
    }
    if (omitted > 0)
        dot_more(graph->output, caller->node, omitted);
    graph->cut |= omitted > 0;
}

void calls_graph_write(Inquiry *inquiry, Text *output) {
    CallRecord record;
    call_record_make(&record, inquiry);
    Graph graph = {.inquiry = inquiry, .output = output, .places = {.heap = inquiry->heap}};
    dot_begin(output, "calls", "rankdir=LR");
    add_node(&graph, record.root);
    for (size_t i = 0; i < graph.nodes.count; i++)
        write_callees(&graph, graph.nodes.items[i]);
    dot_end_noting_cut(output, inquiry->heap, inquiry->request, graph.cut);
}
