/* The boolean variables that solving the query made, read from the solver's own tables: see
 * bes/solve/instances.h. A whole table is one variable. Where only some of it is read, the graph
 * goes on with the parts that bear on that. */
#include "bes/system/collect.h"
#include "explain/graphs/call_node.h"
#include "explain/graphs/graphs.h"
#include "explain/graphs/instance_text.h"
#include "explain/graphs/unfold.h"
#include "explain/place.h"
#include <stdlib.h>

typedef struct {
    size_t number;
    Instantiation instance; /* all zeros for a part */
    Call *part;
    const Rule *rule; /* of the part, if the node is for one rule of it */
} Vertex;

/* From a variable that was made to a part. */
typedef struct {
    size_t from;
    Call *part;
    const Literal *literal;
} PartEdge;

typedef struct {
    Heap *heap;
    Inquiry *inquiry;
    Text *output;
    CallRecord parts;
    SourceLines places;
    NameMap calls; /* the number of each one's node */
    /* Parts come last, since working them out asks the solver more. */
    VECTOR(Vertex) unfinished, unfinished_parts;
    VECTOR(PartEdge) entries;
    size_t node_count;
    size_t omitted; /* children of the node being finished */
    bool cut;
} BesGraph;

static bool has_room(BesGraph *graph) {
    bool full = is_past_limit(graph->inquiry->request, graph->node_count);
    graph->omitted += full;
    return !full;
}

static size_t add_node(BesGraph *graph, DotNode node, Vertex vertex) {
    vertex.number = graph->node_count++;
    dot_node(graph->output, vertex.number, node);
    if (vertex.part)
        VECTOR_PUSH(graph->heap, graph->unfinished_parts, vertex);
    else if (vertex.instance.equation)
        VECTOR_PUSH(graph->heap, graph->unfinished, vertex);
    return vertex.number;
}

static const char *truth_note(BesGraph *graph, Tint tint, Position position) {
    Text text = text_create(graph->heap);
    Place place = place_of(&graph->places, position);
    text_add(&text, tint == TINT_TRUE ? "true" : tint == TINT_FALSE ? "false" : "");
    text_add(&text, place.file && text.length ? ", " : "");
    if (place.file)
        text_add_place(&text, place, false);
    return text_string(&text);
}

/* Parts */

static size_t add_part(BesGraph *graph, Call *part) {
    DotNode node = call_node(graph->inquiry, part->predicate, part->arguments);
    node.title = heap_format(graph->heap, "∨ %s", node.title);
    node.notes[1] = PART_NOTE;
    return add_node(graph, node, (Vertex){.part = part});
}

static void link_part(BesGraph *graph, size_t from, Call *part, const Literal *literal) {
    if (part->node == NO_NODE && has_room(graph))
        part->node = add_part(graph, part);
    if (part->node != NO_NODE)
        dot_edge(graph->output, from, part->node, literal_stroke(literal), literal_mark(literal));
}

static void add_rule_of_part(BesGraph *graph, Vertex part, const Rule *rule) {
    ooddl_truth truth = call_rule_truth(&graph->parts, part.part, rule);
    if (truth == OODDL_FALSE || !has_room(graph))
        return;
    Tint tint = truth == OODDL_TRUE ? TINT_TRUE : TINT_UNDEFINED;
    DotNode node = {SHAPE_CONJUNCTION, tint, false, "∧", {truth_note(graph, tint, rule->position)}};
    dot_edge(graph->output, part.number,
             add_node(graph, node, (Vertex){.part = part.part, .rule = rule}), STROKE_PLAIN, NULL);
}

static void finish_part(BesGraph *graph, Vertex vertex) {
    Call *part = vertex.part;
    for (uint32_t i = 0; !vertex.rule && i < part->predicate->rule_count; i++)
        add_rule_of_part(graph, vertex, part->predicate->rules[i]);
    if (!vertex.rule)
        return;
    call_unfold(&graph->parts, part);
    NameMap linked = {0};
    VECTOR(const CallEdge *) edges = {0};
    for (size_t i = 0; i < part->edges.count; i++) {
        const CallEdge *edge = &part->edges.items[i];
        if (edge->rule != vertex.rule || name_map_get(&linked, &edge->callee, sizeof(Call *)))
            continue;
        name_map_put(graph->heap, &linked, &edge->callee, sizeof(Call *), graph);
        VECTOR_PUSH(graph->heap, edges, edge);
    }
    size_t shown = children_to_show(graph->inquiry->request, graph->node_count, edges.count);
    assert(shown <= edges.count);
    graph->omitted += edges.count - shown;
    for (size_t i = 0; i < shown; i++)
        link_part(graph, vertex.number, edges.items[i]->callee, edges.items[i]->literal);
}

/* Calls */

typedef struct {
    ooddl_sink sink;
    AnswerCount count;
} AnswerCounter;

static void count_answer(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    (void)tuple;
    AnswerCount *count = &((AnswerCounter *)sink)->count;
    ++*(truth == OODDL_TRUE ? &count->true_count : &count->undefined_count);
}

static AnswerCount count_answers(Instantiation call) {
    AnswerCounter counter = {{.answer = count_answer}, {0, 0}};
    instance_answers(call, &counter.sink);
    return counter.count;
}

static bool has_all_values(const Value *values, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (values[i] == NO_VALUE)
            return false;
    return true;
}

static size_t add_call(BesGraph *graph, Instantiation call) {
    const Disjunction *equation = as_disjunction(call.equation);
    AnswerCount count = count_answers(call);
    bool expands = instance_has_operands(equation);
    DotNode node = {
        SHAPE_DERIVED,
        count_tint(count),
        false,
        instance_title(graph->heap, graph->inquiry->values, call),
        {describe_answers(graph->inquiry, count, has_all_values(call.values, call.equation->arity)),
         !expands          ? "solved in rounds"
         : equation->eager ? "solved whole"
                           : NULL}};
    return add_node(graph, node, expands ? (Vertex){.instance = call} : (Vertex){0});
}

/* `target` may have values that its equation does not bind. */
static void link_call(BesGraph *graph, size_t from, Instantiation target, const Literal *literal) {
    const Equation *equation = target.equation;
    size_t size = sizeof(Equation *) + equation->arity * sizeof(Value);
    const Equation **key = heap_allocate(graph->heap, size);
    Value *values = (Value *)(key + 1);
    *key = equation;
    for (uint32_t i = 0; i < equation->arity; i++)
        values[i] = equation->bound[i] ? target.values[i] : NO_VALUE;
    size_t *number = name_map_get(&graph->calls, key, size);
    if (!number && has_room(graph)) {
        number = NEW(graph->heap, size_t);
        *number = add_call(graph, (Instantiation){equation, values});
        name_map_put(graph->heap, &graph->calls, key, size, number);
    }
    if (number)
        dot_edge(graph->output, from, *number, literal_stroke(literal), literal_mark(literal));
}

/* Whether a reader with these values needs only some of a table that was solved whole. */
static bool reads_part(const Equation *equation, const Value *values) {
    bool is_whole = equation->kind == OODDL_FACTS ||
                    (as_disjunction(equation)->eager && as_disjunction(equation)->is_the_users);
    for (uint32_t i = 0; is_whole && i < key_width(equation->predicate); i++)
        if (values[i] != NO_VALUE)
            return true;
    return false;
}

static void link_variable(BesGraph *graph, size_t from, Edge edge, bool may_be_part) {
    const Equation *equation = edge.target.equation;
    if (may_be_part && reads_part(equation, edge.target.values)) {
        Call *part = call_record_part(&graph->parts, equation->predicate, edge.target.values);
        VECTOR_PUSH(graph->heap, graph->entries, (PartEdge){from, part, edge.literal});
        return;
    }
    edge.target.equation = equation->kind == OODDL_FACTS ? as_leaf(equation)->solved : equation;
    link_call(graph, from, edge.target, edge.literal);
}

/* Conjunctions */

static void add_conjunction(BesGraph *graph, size_t from, Instantiation instance) {
    static const Tint tints[] = {
        [OODDL_FALSE] = TINT_FALSE, [OODDL_TRUE] = TINT_TRUE, [OODDL_UNDEFINED] = TINT_PLAIN};
    if (!has_room(graph))
        return;
    bool waits = as_conjunction(instance.equation)->is_partial;
    Tint tint = waits ? TINT_PLAIN : tints[instance_truth(graph->heap, instance)];
    const char *note = waits ? NULL : truth_note(graph, tint, instance.equation->position);
    DotNode node = {SHAPE_CONJUNCTION,
                    tint,
                    false,
                    instance_title(graph->heap, graph->inquiry->values, instance),
                    {instance_continuation(graph->heap, graph->inquiry->values, instance), note}};
    dot_edge(graph->output, from, add_node(graph, node, (Vertex){.instance = instance}),
             STROKE_PLAIN, NULL);
}

typedef struct {
    Instantiation instance;
    ValueStore *values;
} SortedInstance;

static int compare_instances(const void *left_item, const void *right_item) {
    const SortedInstance *left = left_item;
    const SortedInstance *right = right_item;
    const Equation *equation = left->instance.equation;
    if (equation != right->instance.equation)
        return as_conjunction(equation)->number < as_conjunction(right->instance.equation)->number
                   ? -1
                   : 1;
    return tuple_compare(left->values, left->instance.values, right->instance.values,
                         equation->arity);
}

static void add_waiting(BesGraph *graph, Vertex operand) {
    Instantiations waiting = instance_waiting(graph->heap, operand.instance);
    SortedInstance *sorted = NEW_ARRAY(graph->heap, SortedInstance, waiting.count + 1);
    for (size_t i = 0; i < waiting.count; i++)
        sorted[i] = (SortedInstance){waiting.items[i], graph->inquiry->values};
    qsort(sorted, waiting.count, sizeof *sorted, compare_instances);
    size_t shown = children_to_show(graph->inquiry->request, graph->node_count, waiting.count);
    graph->omitted += waiting.count - shown;
    for (size_t i = 0; i < shown; i++)
        add_conjunction(graph, operand.number, sorted[i].instance);
}

static void finish_instance(BesGraph *graph, Vertex vertex) {
    const Equation *equation = vertex.instance.equation;
    if (equation->kind == OODDL_DISJUNCTION) {
        for (uint32_t i = 0; i < equation->operand_count; i++)
            add_conjunction(graph, vertex.number,
                            (Instantiation){equation->operands[i], vertex.instance.values});
        return;
    }
    const Conjunction *conjunction = as_conjunction(equation);
    Edges edges = instance_edges(graph->heap, vertex.instance);
    for (size_t i = 0; i < edges.count; i++)
        link_variable(graph, vertex.number, edges.items[i],
                      !conjunction->owner->eager || equation->predicate->query);
    if (!conjunction->is_partial)
        add_waiting(graph, vertex);
}

/* The whole graph */

static void note_omitted(BesGraph *graph, size_t number) {
    if (graph->omitted > 0)
        dot_more(graph->output, number, graph->omitted);
    graph->cut |= graph->omitted > 0;
    graph->omitted = 0;
    context_poll(graph->heap->context);
}

static void add_root(BesGraph *graph) {
    static const Literal plain_atom = {.kind = OODDL_ATOM};
    const CompiledQuery *query = graph->inquiry->request->query;
    Solver *solver = graph->inquiry->request->session->state;
    solver->shelf->keeps_equations = solver->shelf->keeps_values = true;
    AnswerCount count = inquiry_count(graph->inquiry, query->predicate, query->arguments);
    inquiry_stop_warnings(graph->inquiry);
    const char *note = describe_answers(graph->inquiry, count, query->variable_count == 0);
    size_t root = add_node(graph, (DotNode){SHAPE_DERIVED, count_tint(count), true, "x0", {note}},
                           (Vertex){0});
    const Equation *goal = solver_goal_equation(solver, query->predicate);
    if (goal->kind == OODDL_DISJUNCTION || as_leaf(goal)->is_solution)
        link_variable(graph, root, (Edge){&plain_atom, {goal, query->arguments}}, true);
    note_omitted(graph, root);
}

void bes_graph_write(Inquiry *inquiry, Text *output) {
    Heap *heap = inquiry->heap;
    BesGraph graph = {heap, inquiry, output, .parts.inquiry = inquiry, .places.heap = heap};
    dot_begin(output, "bes", "rankdir=TB");
    add_root(&graph);
    GraphExtent extent = {0};
    for (size_t i = 0; i < graph.unfinished.count; i++) {
        extent_note(&extent, i, graph.unfinished.count, graph.node_count);
        finish_instance(&graph, graph.unfinished.items[i]);
        note_omitted(&graph, graph.unfinished.items[i].number);
    }
    for (size_t i = 0; i < graph.entries.count; i++) {
        link_part(&graph, graph.entries.items[i].from, graph.entries.items[i].part,
                  graph.entries.items[i].literal);
        note_omitted(&graph, graph.entries.items[i].from);
    }
    extent.level_end = 0;
    for (size_t i = 0; i < graph.unfinished_parts.count; i++) {
        extent_note(&extent, i, graph.unfinished_parts.count, graph.node_count);
        finish_part(&graph, graph.unfinished_parts.items[i]);
        note_omitted(&graph, graph.unfinished_parts.items[i].number);
    }
    dot_orient(output, extent);
    dot_end_noting_cut(output, heap, inquiry->request, graph.cut);
}
