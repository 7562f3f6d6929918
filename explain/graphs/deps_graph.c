/* Which predicate uses which. Those that share a label, as the versions of an OODL function do,
 * share a node. A helper's edges belong to the predicates that use the helper. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "datalog/dependencies.h"
#include "datalog/reach.h"
#include "explain/dot.h"
#include "explain/graphs/graphs.h"
#include "explain/place.h"

#define NOT_SHOWN SIZE_MAX

typedef struct {
    const Predicate *to;
    Stroke stroke;
    const char *mark; /* or null */
} DepsEdge;

typedef struct {
    const Predicate *predicate;
    uint32_t stratum;
    size_t number;
    VECTOR(const Predicate *) members; /* the first is `predicate` */
    VECTOR(DepsEdge) uses;
} DepsNode;

typedef struct {
    Heap *heap;
    const ExplainRequest *request;
    Text *output;
    SourceLines places;
    ReachedPredicates reach;
    VECTOR(DepsNode *) nodes;
    DepsNode **by_predicate; /* null for a helper that is folded */
    NameMap by_label;
    NameMap seen; /* source, target and mark */
    bool cut;
} DepsGraph;

static DepsNode *node_of(const DepsGraph *graph, const Predicate *predicate) {
    return name_map_get(&graph->by_label, predicate->label, strlen(predicate->label));
}

static DepsNode *create_node(DepsGraph *graph, const Predicate *predicate) {
    DepsNode node = {predicate, reach_stratum(&graph->reach, predicate), NOT_SHOWN, {0}, {0}};
    return heap_copy(graph->heap, &node, sizeof node);
}

static void add_member(DepsGraph *graph, const Predicate *predicate) {
    DepsNode *node = node_of(graph, predicate);
    if (!node) {
        node = create_node(graph, predicate);
        name_map_put(graph->heap, &graph->by_label, predicate->label, strlen(predicate->label),
                     node);
    }
    VECTOR_PUSH(graph->heap, node->members, predicate);
    graph->by_predicate[predicate->index] = node;
}

/* A helper gets a node only if nothing else has its label, as for a method that adds to monos. */
static void group_by_label(DepsGraph *graph, const Predicate *root) {
    if (root && root->query) {
        DepsNode *node = graph->by_predicate[root->index] = create_node(graph, root);
        VECTOR_PUSH(graph->heap, node->members, root);
    }
    for (size_t i = 0; i < graph->reach.predicates.count; i++) {
        const Predicate *predicate = graph->reach.predicates.items[i];
        if (!predicate->query && (predicate == root || !predicate->helper))
            add_member(graph, predicate);
    }
    for (size_t i = 0; i < graph->reach.predicates.count; i++) {
        const Predicate *predicate = graph->reach.predicates.items[i];
        const DepsNode *node = node_of(graph, predicate);
        bool alone = !node || (node->predicate->helper && node->predicate != root);
        if (alone && !predicate->query &&
            compilation_definition(graph->request->compilation, predicate))
            add_member(graph, predicate);
    }
}

static void show_node(DepsGraph *graph, DepsNode *node) {
    if (!node || node->number != NOT_SHOWN)
        return;
    if (is_past_limit(graph->request, graph->nodes.count)) {
        graph->cut = true;
        return;
    }
    node->number = graph->nodes.count;
    VECTOR_PUSH(graph->heap, graph->nodes, node);
}

/* The outermost mark on the way through helpers is the one that shows. */
static DepsEdge extend_use(DepsEdge outer, const Dependency *edge) {
    if (outer.mark)
        return (DepsEdge){edge->to, outer.stroke, outer.mark};
    if (!edge->literal)
        return (DepsEdge){edge->to, STROKE_FIXED, "join"};
    return (DepsEdge){edge->to, literal_stroke(edge->literal), literal_mark(edge->literal)};
}

static void find_uses(DepsGraph *graph, DepsNode *node) {
    VECTOR(DepsEdge) through = {0};
    for (size_t i = 0; i < node->members.count; i++)
        VECTOR_PUSH(graph->heap, through, (DepsEdge){node->members.items[i], STROKE_PLAIN, NULL});
    for (size_t i = 0; i < through.count; i++) {
        for (Dependency edge = {.from = through.items[i].to, .plain = true};
             dependency_next(&edge);) {
            DepsEdge use = extend_use(through.items[i], &edge);
            DepsNode *target = graph->by_predicate[use.to->index];
            const void *key[] = {node, target ? (const void *)target : use.to, use.mark};
            bool internal = target == node && use.to->component != edge.from->component;
            if (internal || name_map_get(&graph->seen, key, sizeof key))
                continue;
            name_map_put(graph->heap, &graph->seen, key, sizeof key, node);
            if (!target) {
                VECTOR_PUSH(graph->heap, through, use);
            } else {
                VECTOR_PUSH(graph->heap, node->uses, use);
                show_node(graph, target);
            }
        }
    }
    VECTOR_RELEASE(graph->heap, through);
}

/* With the names of its columns if any has one, else with their number. */
static const char *signature(Heap *heap, const Predicate *predicate) {
    Text names = text_create(heap);
    uint32_t count = 0;
    bool named = false;
    for (uint32_t i = 0; i < predicate->arity; i++) {
        const Column *column = predicate->columns[i];
        if (column->hidden)
            continue;
        if (count++ > 0)
            text_add(&names, i == key_width(predicate) ? "; " : ", ");
        named |= column->name != NULL;
        text_add(&names, column->name ? column->name : "_");
    }
    if (named)
        return heap_format(heap, "%s(%s)", predicate->label, text_string(&names));
    return heap_format(heap, "%s/%" PRIu32, predicate->label, count);
}

static const char *definition_note(DepsGraph *graph, const Predicate *predicate) {
    const ExplainRequest *request = graph->request;
    Text note = text_create(graph->heap);
    Place place = place_of(&graph->places, predicate->position);
    if (predicate->rule_count > 0) {
        place = place_of(&graph->places, predicate->rules[0]->position);
        text_format(&note, "%s%" PRIu32 " rule%s", predicate->has_facts ? "facts and " : "",
                    predicate->rule_count, predicate->rule_count > 1 ? "s" : "");
    } else {
        const char *file = request->fact_file ? request->fact_file(request->data, predicate) : NULL;
        place = file ? (Place){.file = file} : place;
        text_add(&note, predicate->has_facts ? "facts" : "empty");
    }
    if (place.file) {
        text_add(&note, ", ");
        text_add_place(&note, place, false);
    }
    return text_string(&note);
}

static void write_node(DepsGraph *graph, const DepsNode *node) {
    const Predicate *predicate = node->predicate;
    DotNode drawn = {SHAPE_DERIVED,
                     TINT_DERIVED,
                     graph->request->query && node->number == 0,
                     "query",
                     {NULL, predicate->lattice ? "lattice" : NULL}};
    if (!predicate->query) {
        drawn.title = predicate->helper ? predicate->label : signature(graph->heap, predicate);
        drawn.notes[0] = definition_note(graph, predicate);
    }
    if (predicate->rule_count == 0) {
        drawn.shape = SHAPE_FACT;
        drawn.tint = TINT_TRUE;
    }
    if (predicate->component->negative_cycle) {
        drawn.tint = TINT_UNDEFINED;
        drawn.notes[1] = "on a negative cycle";
    }
    dot_node(graph->output, node->number, drawn);
}

static void write_edges(DepsGraph *graph, const DepsNode *node) {
    size_t omitted = 0;
    for (size_t i = 0; i < node->uses.count; i++) {
        DepsEdge use = node->uses.items[i];
        const DepsNode *target = graph->by_predicate[use.to->index];
        if (target->number != NOT_SHOWN)
            dot_edge(graph->output, node->number, target->number, use.stroke, use.mark);
        else
            omitted++;
    }
    if (omitted > 0)
        dot_more(graph->output, node->number, omitted);
}

static int compare_nodes(const void *left_item, const void *right_item) {
    const DepsNode *left = *(DepsNode *const *)left_item;
    const DepsNode *right = *(DepsNode *const *)right_item;
    if (left->stratum != right->stratum)
        return left->stratum > right->stratum ? -1 : 1;
    if (left->predicate->component != right->predicate->component)
        return left->predicate->component->index > right->predicate->component->index ? -1 : 1;
    return left->number < right->number ? -1 : left->number > right->number;
}

/* Writes the nodes of one component, and returns the index past them. */
static size_t write_component(DepsGraph *graph, size_t start) {
    DepsNode *const *nodes = graph->nodes.items;
    const Component *component = nodes[start]->predicate->component;
    size_t end = start + 1;
    while (end < graph->nodes.count && nodes[end]->predicate->component == component)
        end++;
    if (end - start > 1)
        dot_begin_cluster(graph->output, "component", component->index, "recursive", true);
    for (size_t i = start; i < end; i++)
        write_node(graph, nodes[i]);
    if (end - start > 1)
        dot_end_cluster(graph->output);
    return end;
}

static void write_strata(DepsGraph *graph) {
    if (graph->nodes.count > 1)
        qsort(graph->nodes.items, graph->nodes.count, sizeof(DepsNode *), compare_nodes);
    for (size_t next = 0; next < graph->nodes.count;) {
        uint32_t stratum = graph->nodes.items[next]->stratum;
        dot_begin_cluster(graph->output, "stratum", stratum,
                          heap_format(graph->heap, "stratum %" PRIu32, stratum), false);
        while (next < graph->nodes.count && graph->nodes.items[next]->stratum == stratum)
            next = write_component(graph, next);
        dot_end_cluster(graph->output);
    }
}

void deps_graph_write(Heap *heap, const ExplainRequest *request, Text *output) {
    const Program *program = compilation_program(request->compilation);
    const Predicate *root = request->query ? request->query->predicate : NULL;
    DepsGraph graph = {.heap = heap,
                       .request = request,
                       .output = output,
                       .places = {.heap = heap},
                       .reach = reach_from(heap, program, root),
                       .by_predicate = NEW_ARRAY(heap, DepsNode *, program->predicate_count)};
    group_by_label(&graph, root);
    size_t next = 0;
    for (size_t i = 0; i < graph.reach.predicates.count; i++) {
        show_node(&graph, graph.by_predicate[graph.reach.predicates.items[i]->index]);
        for (; next < graph.nodes.count; next++)
            find_uses(&graph, graph.nodes.items[next]);
    }
    dot_begin(output, "deps", "newrank=true");
    write_strata(&graph);
    for (size_t i = 0; i < graph.nodes.count; i++)
        write_edges(&graph, graph.nodes.items[i]);
    dot_end_noting_cut(output, heap, request, graph.cut);
}
