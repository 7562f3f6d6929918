#include "datalog/reach.h"

#include "datalog/dependencies.h"

static void add(Heap *heap, ReachedPredicates *reach, bool *reached, const Predicate *predicate) {
    if (!reached[predicate->index])
        VECTOR_PUSH(heap, reach->predicates, predicate);
    reached[predicate->index] = true;
}

static bool waits_for_completion(const Dependency *edge) {
    const Literal *literal = edge->literal;
    return !literal || literal->kind != OODDL_ATOM || literal->fixed || edge->to->lattice;
}

static uint32_t find_stratum(const ReachedPredicates *reach, const Component *component) {
    uint32_t stratum = 0;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        for (Dependency edge = {.from = component->predicates[i], .plain = true};
             dependency_next(&edge);) {
            uint32_t least = reach_stratum(reach, edge.to) + waits_for_completion(&edge);
            if (edge.to->component != component && least > stratum)
                stratum = least;
        }
    }
    return stratum;
}

ReachedPredicates reach_from(Heap *heap, const Program *program, const Predicate *root) {
    ReachedPredicates reach = {.strata = NEW_ARRAY(heap, uint32_t, program->component_count)};
    for (uint32_t i = 0; i < program->component_count; i++)
        reach.strata[i] = find_stratum(&reach, program->components[i]);

    bool *reached = NEW_ARRAY(heap, bool, program->predicate_count);
    if (root)
        add(heap, &reach, reached, root);
    for (uint32_t i = 0; i < program->predicate_count && !root; i++)
        if (!program->predicates[i]->helper)
            add(heap, &reach, reached, program->predicates[i]);
    for (size_t i = 0; i < reach.predicates.count; i++) {
        Dependency edge = {.from = reach.predicates.items[i], .plain = true};
        if (reach_stratum(&reach, edge.from) >= reach.stratum_count)
            reach.stratum_count = reach_stratum(&reach, edge.from) + 1;
        while (dependency_next(&edge))
            add(heap, &reach, reached, edge.to);
    }
    return reach;
}
