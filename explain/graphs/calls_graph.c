/* Which call made which. The calls of a helper belong to those that called the helper. */
#include <string.h>

#include "explain/condition.h"
#include "explain/graphs/call_node.h"
#include "explain/graphs/call_record.h"
#include "explain/graphs/graphs.h"
#include "explain/graphs/unfold.h"
#include "explain/place.h"

/* A call, and the literal that shows how it was reached. */
typedef struct {
    Call *call;
    const Literal *literal;
} Reached;

typedef struct {
    Inquiry *inquiry;
    CallRecord *record;
    Text *output;
    SourceLines places;
    VECTOR(Call *) nodes;
    VECTOR(Reached) through, callees;
    NameMap seen; /* caller, callee and literal */
    bool cut;
} CallsGraph;

static void add_node(CallsGraph *graph, Call *call) {
    call->node = graph->nodes.count;
    VECTOR_PUSH(graph->inquiry->heap, graph->nodes, call);
    DotNode node = call_node(graph->inquiry, call->predicate, call->arguments);
    node.root = call->node == 0;
    node.notes[1] = call->is_part && !call->predicate->query ? PART_NOTE : NULL;
    dot_node(graph->output, call->node, node);
}

static void write_edge(CallsGraph *graph, const Call *caller, Reached reached) {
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

static bool is_new(CallsGraph *graph, Call *caller, Reached reached) {
    const void *key[] = {caller, reached.call, reached.literal};
    if (name_map_get(&graph->seen, key, sizeof key))
        return false;
    name_map_put(graph->inquiry->heap, &graph->seen, key, sizeof key, caller);
    return true;
}

/* Fills `callees`, and returns how many of them have no node yet. */
static size_t find_callees(CallsGraph *graph, Call *caller) {
    Heap *heap = graph->inquiry->heap;
    size_t unseen = 0;
    graph->through.count = graph->callees.count = 0;
    VECTOR_PUSH(heap, graph->through, (Reached){caller, NULL});
    for (size_t i = 0; i < graph->through.count; i++) {
        Reached outer = graph->through.items[i];
        /* Another method's helper, such as its dispatch, stands for the call that reached it. */
        bool keep =
            outer.literal && (literal_mark(outer.literal) ||
                              strcmp(outer.call->predicate->label, caller->predicate->label) != 0);
        context_poll(heap->context);
        call_unfold(graph->record, outer.call);
        call_sort_edges(outer.call);
        for (size_t j = 0; j < outer.call->edges.count; j++) {
            const CallEdge *edge = &outer.call->edges.items[j];
            Reached reached = {edge->callee, keep ? outer.literal : edge->literal};
            if (!is_new(graph, caller, reached))
                continue;
            if (is_part_of(reached.call->predicate, caller->predicate)) {
                VECTOR_PUSH(heap, graph->through, reached);
            } else {
                VECTOR_PUSH(heap, graph->callees, reached);
                unseen += reached.call->node == NO_NODE;
            }
        }
    }
    return unseen;
}

static void write_callees(CallsGraph *graph, Call *caller) {
    const ExplainRequest *request = graph->inquiry->request;
    size_t unseen = find_callees(graph, caller);
    size_t wanted = children_to_show(request, graph->nodes.count, unseen);
    size_t omitted = 0;
    for (size_t i = 0; i < graph->callees.count; i++) {
        Reached reached = graph->callees.items[i];
        bool shown = wanted >= unseen || i < wanted;
        if (shown && reached.call->node == NO_NODE && !is_past_limit(request, graph->nodes.count))
            add_node(graph, reached.call);
        if (!shown || reached.call->node == NO_NODE)
            omitted++;
        else
            write_edge(graph, caller, reached);
    }
    if (omitted > 0)
        dot_more(graph->output, caller->node, omitted);
    graph->cut |= omitted > 0;
}

void calls_graph_write(Inquiry *inquiry, Text *output) {
    CallRecord record;
    call_record_make(&record, inquiry);
    CallsGraph graph = {
        .inquiry = inquiry, .record = &record, .output = output, .places = {.heap = inquiry->heap}};
    dot_begin(output, "calls", "rankdir=TB");
    add_node(&graph, record.root);
    GraphExtent extent = {0};
    for (size_t i = 0; i < graph.nodes.count; i++) {
        extent_note(&extent, i, graph.nodes.count, graph.nodes.count);
        write_callees(&graph, graph.nodes.items[i]);
    }
    dot_orient(output, extent);
    dot_end_noting_cut(output, inquiry->heap, inquiry->request, graph.cut);
}
