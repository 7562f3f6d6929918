#include "net/fire/flow.h"

#include "net/fire/fire.h"
#include "net/run/pipeline.h"
#include "net/run/product.h"

enum {
    TRACING_BUDGET = 2 /* times the work so far */
};

static void mark(Flow *flow, uint32_t rank) {
    uint64_t bit = UINT64_C(1) << (rank & 63);
    flow->pending_count += !(flow->pending[rank >> 6] & bit);
    flow->pending[rank >> 6] |= bit;
    flow->summary[rank >> 12] |= UINT64_C(1) << (rank >> 6 & 63);
}

static void unmark(Flow *flow, uint32_t rank) {
    flow->pending_count--;
    flow->pending[rank >> 6] &= ~(UINT64_C(1) << (rank & 63));
    if (!flow->pending[rank >> 6])
        flow->summary[rank >> 12] &= ~(UINT64_C(1) << (rank >> 6 & 63));
}

/* The first set bit from `from` on, among `count`; or `count`. */
static uint32_t next_bit(const uint64_t *words, uint32_t from, uint32_t count) {
    for (; from < count; from = (from | 63) + 1) {
        uint64_t word = words[from >> 6] >> (from & 63);
        if (word)
            return from + (uint32_t)__builtin_ctzll(word);
    }
    return count;
}

/* The first pending rank from `from` on. It is `end` or more if there is none before that. */
static uint32_t next_pending(const Flow *flow, uint32_t from, uint32_t end) {
    uint32_t word_end = (from | 63) + 1;
    uint32_t rank = next_bit(flow->pending, from, word_end);
    if (rank < word_end || rank >= end)
        return rank;
    uint32_t words = (end + 63) >> 6;
    uint32_t word = next_bit(flow->summary, word_end >> 6, words);
    return word < words ? next_bit(flow->pending, word << 6, end) : end;
}

bool flow_take(Flow *flow, Event event) {
    if (event.row >= event.relation->ranked_count || flow->net->trickling)
        return false;
    mark(flow, event.relation->ranks[event.row]);
    return true;
}

/* A join may have been ordered for tables that were still small, and have seldom run since. On
 * every row it could then cost far more than all the solving. */
static void trace(Flow *flow) {
    FlowGraph *graph = &flow->graph;
    uint64_t before = flow->net->work;
    uint64_t budget = (before - flow->start) * TRACING_BUDGET;
    flow_graph_trace(graph, flow->net, flow->stratum, budget);
    uint64_t spent = flow->net->work - before;
    flow->start += spent;
    flow->pending = NEW_ARRAY(graph->heap, uint64_t, graph->count / 64 + 1);
    flow->summary = NEW_ARRAY(graph->heap, uint64_t, graph->count / 4096 + 1);
    flow->pending_count = 0;
    for (uint32_t rank = 0; rank < graph->count; rank++)
        if (graph->rows[rank].relation->pending.items[graph->rows[rank].row])
            mark(flow, rank);
    uint64_t cost = spent > budget ? spent : graph->cost;
    flow->due = flow->stratum->repeated_firings + (cost << ++flow->tracings);
}

/* Tracing costs about as much as firing every row once. */
static bool is_due(const Flow *flow) {
    const Stratum *stratum = flow->stratum;
    if (stratum->repeated_firings < flow->due + WORTH_TRACING || stratum->flows.count == 0)
        return false;
    uint64_t rows = 0;
    for (size_t i = 0; i < stratum->flows.count; i++)
        rows += pipeline_source(stratum->flows.items[i])->table.keys.count;
    return stratum->repeated_firings * 2 >= rows;
}

static void equalise(Flow *flow, const FlowComponent *component) {
    Net *net = flow->net;
    const Event *rows = flow->graph.rows;
    Set all = {0};
    for (uint32_t rank = component->start;
         (rank = next_pending(flow, rank, component->end)) < component->end; rank++)
        set_add_all(flow->stratum->heap, &all,
                    relation_pending(rows[rank].relation, rows[rank].row), &net->buffer);
    for (uint32_t rank = component->start; all.count && rank < component->end; rank++)
        relation_add_all(rows[rank].relation, rows[rank].row, &all, &net->buffer);
    set_release(flow->stratum->heap, &all);
}

/* One pass over the component's pending rows, from the cursor on. False if the net paused. */
static bool pass(Flow *flow, const FlowComponent *component) {
    /* Equalising skips the steps round the cycle, which an observer needs to see. */
    if (component->plain && flow->cursor <= component->start && !net_is_watched_closely(flow->net))
        equalise(flow, component);
    for (uint32_t rank = next_pending(flow, flow->cursor, component->end); rank < component->end;
         rank = next_pending(flow, rank + 1, component->end)) {
        flow->cursor = rank;
        event_demand(flow->graph.rows[rank]);
        if (flow->net->paused)
            return false;
        unmark(flow, rank);
        event_fire(flow->graph.rows[rank]);
    }
    /* A component may grow for ever, and must not hold back a goal that needs only some of it. */
    bool again = !flow->net->streaming &&
                 next_pending(flow, component->start, component->end) < component->end;
    flow->cursor = again ? component->start : component->end;
    return !flow->net->paused;
}

bool flow_sweep(Flow *flow, const size_t *waiting) {
    if (!flow->start)
        flow->start = flow->net->work;
    if (flow->cursor == 0 && !flow->net->trickling && is_due(flow))
        trace(flow);
    const FlowGraph *graph = &flow->graph;
    while (flow->pending_count) {
        uint32_t rank = next_pending(flow, flow->cursor, graph->count);
        if (rank >= graph->count)
            break;
        if (!pass(flow, &graph->components.items[graph->component_of[rank]]))
            return false;
    }
    flow->cursor = 0;
    /* The longer products wait, the more of them merge; but other work may never end. */
    if ((*waiting == 0 && flow->pending_count == 0) || flow->net->streaming)
        products_release(flow->stratum);
    return true;
}
