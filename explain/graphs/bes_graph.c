/* The boolean variables that solving the query instantiated. A call is the disjunction of its facts
 * and of the instances of its rules; an instance is the conjunction of the calls in its body.
 *
 * A strategy reports single calls, each with the variables known when it was made. The conjunctions
 * are put together from those that agree, starting from the ones that know most.
 */
#include <stdlib.h>

#include "base/value/text.h"
#include "datalog/print/printer.h"
#include "explain/condition.h"
#include "explain/facts.h"
#include "explain/graphs/call_node.h"
#include "explain/graphs/call_record.h"
#include "explain/graphs/graphs.h"
#include "explain/place.h"

enum {
    LONGEST_EDGE_LABEL = 32
};

typedef struct {
    Call *call; /* null for a conjunction */
    size_t number;
    const Rule *rule;
    const Value *variables;
    Call **callees; /* one a literal; null where there is none */
} Node;

typedef struct {
    Heap *heap;
    Inquiry *inquiry;
    CallRecord record;
    Text *output;
    SourceLines places;
    VECTOR(Node) unfinished;
    size_t node_count;
    size_t omitted; /* children of the node being finished */
} Graph;

static bool has_room(Graph *graph) {
    bool full = is_past_limit(graph->inquiry->request, graph->node_count);
    graph->omitted += full;
    return !full;
}

static const char *place_text(Graph *graph, Position position) {
    Text text = text_create(graph->heap);
    Place place = place_of(&graph->places, position);
    if (place.file)
        text_add_place(&text, place, false);
    return text_string(&text);
}

static const char *truth_note(Graph *graph, Tint tint, const char *place) {
    static const char *const truths[] = {
        [TINT_TRUE] = "true", [TINT_FALSE] = "false", [TINT_UNDEFINED] = "undefined"};
    return heap_format(graph->heap, "%s%s%s", truths[tint], place[0] ? ", " : "", place);
}

/* Disjunctions */

static void add_call(Graph *graph, Call *call) {
    const Predicate *predicate = call->predicate;
    DotNode node = call_node(graph->inquiry, predicate, call->arguments);
    call->node = graph->node_count++;
    if (predicate->query) {
        node.title = "x0";
    } else if (predicate->helper) {
        node.title = heap_format(graph->heap, "part of %s", predicate->label);
        node.notes[0] = truth_note(graph, node.tint, place_text(graph, predicate->position));
    }
    node.root = predicate->query;
    if (predicate->rule_count > 0 && !is_bookkeeping(predicate)) {
        node.title = heap_format(graph->heap, "∨ %s", node.title);
        VECTOR_PUSH(graph->heap, graph->unfinished, (Node){.call = call, .number = call->node});
    }
    dot_node(graph->output, call->node, node);
}

static void link_call(Graph *graph, size_t from, Call *call, Stroke stroke, const char *label) {
    if (call->node == NO_NODE && has_room(graph))
        add_call(graph, call);
    if (call->node != NO_NODE)
        dot_edge(graph->output, from, call->node, stroke, label);
}

static void add_own_facts(Graph *graph, const Call *call) {
    const Predicate *predicate = call->predicate;
    ooddl_rows rows = inquiry_all_facts(graph->inquiry, predicate);
    size_t count = predicate->arity ? 0 : rows.count;
    for (size_t i = 0; i < rows.count && predicate->arity; i++)
        count +=
            values_cover(call->arguments, rows.values + i * predicate->arity, predicate->arity);
    if (count == 0 || !has_room(graph))
        return;
    const char *title = heap_format(graph->heap, "%zu fact%s", count, count > 1 ? "s" : "");
    dot_node(graph->output, graph->node_count,
             (DotNode){SHAPE_FACT, TINT_TRUE, false, title, {"true"}});
    dot_edge(graph->output, call->node, graph->node_count++, STROKE_PLAIN, NULL);
}

/* Conjunctions */

static bool occurs_in_head(const Rule *rule, uint32_t variable, const Call *call) {
    for (uint32_t i = 0; i < rule->predicate->arity; i++)
        if (rule->head[i].kind == OODDL_VARIABLE && rule->head[i].value == variable &&
            call->arguments[i] != NO_VALUE)
            return true;
    return false;
}

/* The values that set this instance apart from its call, and its comparisons. */
static const char *describe_instance(Graph *graph, const Call *call, const Node *node) {
    const Rule *rule = node->rule;
    Text text = text_create(graph->heap);
    for (uint32_t i = 0; i < rule->variable_count; i++) {
        if (!is_named(rule, i) || node->variables[i] == NO_VALUE || occurs_in_head(rule, i, call))
            continue;
        text_format(&text, "%s = ", rule->variable_names[i]);
        text_add_value(&text, graph->inquiry->values, node->variables[i], STYLE_ANSWER);
        text_add(&text, "\n");
    }
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        if (literal->kind != OODDL_FUNCTION || literal->function->kind != OODDL_FUNCTION_TEST ||
            !condition_is_shown(graph->inquiry, rule, literal, node->variables))
            continue;
        print_literal(&text, graph->inquiry->values, rule, literal, node->variables);
        text_add(&text, "\n");
    }
    return text_string(&text);
}

static Tint conjunction_tint(Graph *graph, const Node *node) {
    bool three_valued = node->rule->predicate->component->three_valued;
    AnswerRows rows =
        inquiry_instances(graph->inquiry, node->rule, node->variables, three_valued ? ALL_ROWS : 1);
    AnswerCount tally = {0, 0};
    for (size_t i = 0; i < rows.count; i++)
        ++*(row_is_undefined(rows, i) ? &tally.undefined_count : &tally.true_count);
    rows_release(graph->inquiry, rows);
    return count_tint(tally);
}

/* A literal on facts makes no call, but it has a variable all the same. */
static Call *literal_variable(Graph *graph, const Node *node, uint32_t index) {
    const Literal *literal = node->rule->body[index];
    if (!literal->predicate || literal->predicate->rule_count > 0)
        return node->callees[index];
    Value arguments[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, node->variables, arguments);
    return call_record_find(&graph->record, literal->predicate, arguments);
}

/* A body of one atom needs no conjunction. */
static void add_conjunction(Graph *graph, const Call *call, Node node) {
    const Rule *rule = node.rule;
    const char *place = call->predicate->query ? "" : place_text(graph, rule->position);
    bool single = rule->literal_count == 1 && rule->body[0]->kind == OODDL_ATOM;
    Call *only = single ? literal_variable(graph, &node, 0) : NULL;
    if (only) {
        link_call(graph, call->node, only, STROKE_PLAIN, place[0] ? place : NULL);
        return;
    }
    if (!has_room(graph))
        return;
    Tint tint = conjunction_tint(graph, &node);
    const char *note = truth_note(graph, tint, place);
    node.number = graph->node_count++;
    dot_node(
        graph->output, node.number,
        (DotNode){
            SHAPE_CONJUNCTION, tint, false, "∧", {note, describe_instance(graph, call, &node)}});
    dot_edge(graph->output, call->node, node.number, STROKE_PLAIN, NULL);
    VECTOR_PUSH(graph->heap, graph->unfinished, node);
}

/* Names what the conjunction reads of a more general variable, if that is short. */
static const char *describe_reading(Graph *graph, const Node *node, const Literal *literal,
                                    const Call *callee) {
    Value arguments[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, node->variables, arguments);
    if (literal_mark(literal) || callee->predicate->helper ||
        values_cover(arguments, callee->arguments, literal->argument_count))
        return literal_mark(literal);
    Text text = text_create(graph->heap);
    print_call(&text, graph->inquiry->values, callee->predicate, arguments);
    return text.length <= LONGEST_EDGE_LABEL ? text_string(&text) : NULL;
}

static void finish_conjunction(Graph *graph, const Node *node) {
    for (uint32_t i = 0; i < node->rule->literal_count; i++) {
        const Literal *literal = node->rule->body[i];
        Call *callee = literal_variable(graph, node, i);
        if (callee)
            link_call(graph, node->number, callee, literal_stroke(literal),
                      describe_reading(graph, node, literal, callee));
    }
}

/* Putting a rule's edges together */

typedef struct {
    const CallEdge *edge;
    uint32_t known;
    bool shown;
} Candidate;

static int compare_candidates(const void *left_item, const void *right_item) {
    const Candidate *left = left_item;
    const Candidate *right = right_item;
    if (left->known != right->known)
        return left->known > right->known ? -1 : 1;
    return left->edge < right->edge ? -1 : left->edge > right->edge;
}

static bool agree(const Value *left, const Value *right, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (left[i] != right[i] && left[i] != NO_VALUE && right[i] != NO_VALUE)
            return false;
    return true;
}

static Node start_conjunction(Graph *graph, const Rule *rule, const Value *variables) {
    return (Node){.rule = rule,
                  .variables = variables,
                  .callees = NEW_ARRAY(graph->heap, Call *, rule->literal_count)};
}

/* Takes for each other literal the first call that agrees with those taken. */
static Node gather_conjunction(Graph *graph, Candidate *candidates, size_t count, size_t seed,
                               const Value *from_head) {
    const CallEdge *first = candidates[seed].edge;
    const Rule *rule = first->rule;
    Value *variables = heap_copy(graph->heap, from_head, rule->variable_count * sizeof(Value));
    Node node = start_conjunction(graph, rule, variables);
    for (size_t step = 0; step < count; step++) {
        Candidate *candidate = &candidates[(seed + step) % count];
        const CallEdge *edge = candidate->edge;
        if (node.callees[edge->literal_index] ||
            (step > 0 && !agree(variables, edge->variables, rule->variable_count)))
            continue;
        for (uint32_t i = 0; i < rule->variable_count; i++)
            if (edge->variables[i] != NO_VALUE)
                variables[i] = edge->variables[i];
        node.callees[edge->literal_index] = edge->callee;
        candidate->shown = true;
    }
    return node;
}

static void add_rule(Graph *graph, const Call *call, const Rule *rule, size_t start, size_t count) {
    Value *from_head = unbound_values(graph->heap, rule->variable_count);
    if (!unify(rule->head, key_width(rule->predicate), call->arguments, from_head))
        return;
    if (count == 0) {
        add_conjunction(graph, call, start_conjunction(graph, rule, from_head));
        return;
    }
    Candidate *candidates = NEW_ARRAY(graph->heap, Candidate, count);
    for (size_t i = 0; i < count; i++) {
        candidates[i].edge = &call->edges.items[start + i];
        for (uint32_t j = 0; j < rule->variable_count; j++)
            candidates[i].known += candidates[i].edge->variables[j] != NO_VALUE;
    }
    qsort(candidates, count, sizeof *candidates, compare_candidates);
    size_t wanted = children_to_show(graph->inquiry->request, graph->node_count, count);
    for (size_t i = 0; i < count; i++) {
        if (candidates[i].shown)
            continue;
        graph->omitted += wanted == 0;
        if (wanted == 0 || !has_room(graph))
            continue;
        wanted--;
        context_poll(graph->heap->context);
        add_conjunction(graph, call, gather_conjunction(graph, candidates, count, i, from_head));
    }
    heap_release(graph->heap, candidates, count * sizeof *candidates);
}

static void finish_disjunction(Graph *graph, Call *call) {
    const Predicate *predicate = call->predicate;
    if (predicate->has_facts)
        add_own_facts(graph, call);
    call_sort_edges(call);
    size_t end = 0;
    for (uint32_t i = 0; i < predicate->rule_count; i++) {
        size_t start = end;
        while (end < call->edges.count && call->edges.items[end].rule_index == i)
            end++;
        add_rule(graph, call, predicate->rules[i], start, end - start);
    }
}

static void add_root(Graph *graph) {
    const CompiledQuery *query = graph->inquiry->request->query;
    Call *root = graph->record.root;
    if (query->predicate->query) {
        add_call(graph, root);
        return;
    }
    DotNode node = call_node(graph->inquiry, query->predicate, query->arguments);
    node.shape = SHAPE_DERIVED;
    node.title = "x0";
    node.root = true;
    dot_node(graph->output, graph->node_count++, node);
    add_call(graph, root);
    dot_edge(graph->output, 0, root->node, STROKE_PLAIN, NULL);
}

void bes_graph_write(Inquiry *inquiry, Text *output) {
    Heap *heap = inquiry->heap;
    Graph graph = {.heap = heap, .inquiry = inquiry, .output = output, .places = {.heap = heap}};
    call_record_make(&graph.record, inquiry);
    dot_begin(output, "bes", "rankdir=TB");
    add_root(&graph);
    bool cut = false;
    GraphExtent extent = {0};
    for (size_t i = 0; i < graph.unfinished.count; i++) {
        Node node = graph.unfinished.items[i];
        extent_note(&extent, i, graph.unfinished.count, graph.node_count);
        graph.omitted = 0;
        if (node.call)
            finish_disjunction(&graph, node.call);
        else
            finish_conjunction(&graph, &node);
        if (graph.omitted > 0)
            dot_more(output, node.number, graph.omitted);
        cut |= graph.omitted > 0;
    }
    dot_orient(output, extent);
    dot_end_noting_cut(output, heap, inquiry->request, cut);
}
