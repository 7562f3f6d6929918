#include "explain/graphs/call_record.h"

#include "bes/session/solver.h"
#include "plugins/built_in.h"
#include <stdlib.h>

enum {
    MOST_TRACED = 1 << 20 /* work on whole tables */
};

Call *call_record_find(CallRecord *record, const Predicate *predicate, const Value *arguments) {
    Heap *heap = record->inquiry->heap;
    Value key[OODDL_MAX_ARITY + 1];
    size_t size = call_key(key, predicate, arguments);
    Call *call = name_map_get(&record->by_key, key, size);
    if (call)
        return call;
    call = NEW(heap, Call);
    *call = (Call){predicate, heap_copy(heap, key + 1, size - sizeof(Value)), .node = NO_NODE};
    name_map_put(heap, &record->by_key, key, size, call);
    VECTOR_PUSH(heap, record->calls, call);
    return call;
}

Call *call_record_part(CallRecord *record, const Predicate *predicate, const Value *arguments) {
    size_t count = record->calls.count;
    Call *call = call_record_find(record, predicate, arguments);
    call->is_part |= record->calls.count > count;
    return call;
}

static void record_call(ooddl_call_visitor *visitor, const ooddl_call *call) {
    call_record_find((CallRecord *)visitor, call->predicate, call->arguments);
}

/* Whether the call is for all of a predicate, of which the pattern asks for less. */
static bool is_whole_for(const Predicate *predicate, const Value *call, const Value *pattern) {
    for (uint32_t i = 0; i < predicate->arity; i++)
        if (call[i] != NO_VALUE)
            return false;
    return !values_cover(pattern, call, key_width(predicate));
}

static Call *find_callee(CallRecord *record, const ooddl_call_edge *edge) {
    const Predicate *predicate = edge->callee.predicate;
    Value pattern[OODDL_MAX_ARITY];
    instantiate(edge->literal->arguments, edge->literal->argument_count, edge->variables, pattern);
    if (predicate->component == edge->caller.predicate->component ||
        predicate != edge->literal->predicate ||
        !is_whole_for(predicate, edge->callee.arguments, pattern))
        return call_record_find(record, predicate, edge->callee.arguments);
    return call_record_part(record, predicate, pattern);
}

static void record_edge(ooddl_call_visitor *visitor, const ooddl_call_edge *edge) {
    CallRecord *record = (CallRecord *)visitor;
    Heap *heap = record->inquiry->heap;
    Call *caller = call_record_find(record, edge->caller.predicate, edge->caller.arguments);
    CallEdge copy = {
        .rule = edge->rule,
        .literal = edge->literal,
        .callee = find_callee(record, edge),
        .variables = heap_copy(heap, edge->variables, edge->rule->variable_count * sizeof(Value)),
        .values = record->inquiry->values};
    VECTOR_PUSH(heap, caller->edges, copy);
}

static Call *find_root(CallRecord *record, const CompiledQuery *query) {
    size_t made = record->calls.count;
    Call *own = call_record_part(record, query->predicate, query->arguments);
    for (size_t i = 0; i < made && record->calls.count > made; i++) {
        Call *call = record->calls.items[i];
        if (call->predicate == own->predicate && !call->is_part &&
            values_cover(call->arguments, own->arguments, own->predicate->arity) &&
            !is_whole_for(call->predicate, call->arguments, own->arguments))
            return call;
    }
    return own;
}

/* Tracing stores the bindings at every call, which a large whole table cannot bear. So a built-in
 * strategy first runs without it. Whether that run gave up demand, or had none and was large. */
static bool is_better_unfolded(Inquiry *inquiry) {
    Session *session = inquiry->request->session;
    const CompiledQuery *query = inquiry->request->query;
    Solver *solver = session->state;
    session->public.tracing = false;
    inquiry_count(inquiry, query->predicate, query->arguments);
    bool unfolds =
        solver->catalog->epoch > 0 && solver->net->work > solver->net->demand_cost + MOST_TRACED;
    for (size_t i = 0; i < solver->shelf->predicates.count; i++)
        unfolds |= solver->shelf->predicates.items[i].widened;
    if (!unfolds)
        solver_reset(solver);
    session->public.tracing = !unfolds;
    return unfolds;
}

void call_record_make(CallRecord *record, Inquiry *inquiry) {
    const Session *session = inquiry->request->session;
    const CompiledQuery *query = inquiry->request->query;
    if (!session->strategy->visit_calls)
        fail(inquiry->heap->context, STATUS_USAGE,
             "the strategy '%s' does not report its calls; 'bes' and 'tabled' do",
             session->strategy->name);
    *record = (CallRecord){.visitor = {record_call, record_edge}, .inquiry = inquiry};
    bool traces = !strategy_is_built_in(session->strategy) || !is_better_unfolded(inquiry);
    inquiry_count(inquiry, query->predicate, query->arguments);
    inquiry_stop_warnings(inquiry);
    if (traces)
        session->strategy->visit_calls(session->state, &record->visitor);
    record->root = find_root(record, query);
}

static int compare_edges(const void *left_item, const void *right_item) {
    const CallEdge *left = left_item;
    const CallEdge *right = right_item;
    if (left->rule_index != right->rule_index)
        return left->rule_index < right->rule_index ? -1 : 1;
    if (left->literal_index != right->literal_index)
        return left->literal_index < right->literal_index ? -1 : 1;
    int order = tuple_compare(left->values, left->callee->arguments, right->callee->arguments,
                              left->callee->predicate->arity);
    return order ? order
                 : tuple_compare(left->values, left->variables, right->variables,
                                 left->rule->variable_count);
}

void call_sort_edges(Call *call) {
    const Predicate *predicate = call->predicate;
    for (size_t i = 0; i < call->edges.count; i++) {
        CallEdge *edge = &call->edges.items[i];
        while (edge->rule_index < predicate->rule_count &&
               predicate->rules[edge->rule_index] != edge->rule)
            edge->rule_index++;
        while (edge->literal_index < edge->rule->literal_count &&
               edge->rule->body[edge->literal_index] != edge->literal)
            edge->literal_index++;
    }
    if (call->edges.count > 1)
        qsort(call->edges.items, call->edges.count, sizeof(CallEdge), compare_edges);
}
