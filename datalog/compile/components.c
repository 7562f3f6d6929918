/* Groups predicates into components, callees first, and says what kinds of cycle each has. */
#include <assert.h>

#include "base/graph.h"
#include "datalog/compile/internal.h"
#include "datalog/dependencies.h"

static void classify_edge(Component *component, const Dependency *edge) {
    assert(edge->to->component && edge->to->component->index <= component->index);
    bool inside = edge->to->component == component;
    ooddl_literal_kind kind = edge->literal ? edge->literal->kind : OODDL_ATOM;
    component->recursive |= inside;
    component->negative_cycle |= inside && kind == OODDL_NEGATION;
    component->aggregate_cycle |= inside && kind == OODDL_AGGREGATE;
    component->three_valued |=
        component->negative_cycle || (kind != OODDL_AGGREGATE && edge->to->component->three_valued);
}

/* Every predicate that the members call is one of them, or has its component already. */
static void add_component(Compilation *compilation, const Predicate *const *predicates,
                          const uint32_t *nodes, uint32_t count) {
    Component *component = NEW(compilation->heap, Component);
    const Predicate **members = NEW_ARRAY(compilation->heap, const Predicate *, count);
    *component = (Component){.index = (uint32_t)compilation->components.count,
                             .predicate_count = count,
                             .predicates = members};
    VECTOR_PUSH(compilation->heap, compilation->components, component);
    for (uint32_t i = 0; i < count; i++) {
        members[i] = predicates[nodes[i]];
        entry_of(members[i])->predicate.component = component;
    }
    for (uint32_t i = 0; i < 2 * count; i++)
        for (Dependency edge = {.from = members[i / 2], .plain = i % 2}; dependency_next(&edge);)
            classify_edge(component, &edge);
}

/* Plain and native rules have the same components. Predicates that take their rounds together are
 * in one, whatever their rules read. */
static void add_arcs(Compilation *compilation, Digraph *graph, size_t first, uint32_t node) {
    const Predicate *predicate = compilation->predicates.items[first + node];
    for (int plain = 0; plain < 2; plain++)
        for (Dependency edge = {.from = predicate, .plain = plain}; dependency_next(&edge);)
            if (edge.to->index >= first)
                VECTOR_PUSH(compilation->scratch, graph->arcs,
                            (Arc){node, (uint32_t)(edge.to->index - first)});
    if (!predicate->role)
        return;
    uint32_t leader = (uint32_t)(predicate->role->leader->index - first);
    VECTOR_PUSH(compilation->scratch, graph->arcs, (Arc){node, leader});
    VECTOR_PUSH(compilation->scratch, graph->arcs, (Arc){leader, node});
}

void find_components(Compilation *compilation, size_t first) {
    if (first == compilation->predicates.count)
        return;
    const Predicate *const *predicates = compilation->predicates.items + first;
    Digraph graph = {.node_count = (uint32_t)(compilation->predicates.count - first)};
    for (uint32_t node = 0; node < graph.node_count; node++)
        add_arcs(compilation, &graph, first, node);
    Condensation found = digraph_condense(compilation->scratch, &graph);
    uint32_t start = 0;
    for (uint32_t end = 1; end <= graph.node_count; end++) {
        if (end < graph.node_count &&
            found.component[found.order[end]] == found.component[found.order[start]])
            continue;
        add_component(compilation, predicates, found.order + start, end - start);
        start = end;
    }
}
