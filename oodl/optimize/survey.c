/* Which predicates the root still reaches, and what calling each may involve. */
#include "oodl/optimize/flat.h"

static void list_predicate(Optimizer *optimizer, FlatPredicates *list, FlatPredicate *predicate) {
    if (!predicate || predicate->outside)
        return;
    if (predicate->index >= list->count || list->items[predicate->index] != predicate) {
        predicate->index = (uint32_t)list->count;
        predicate->uses = 0;
        VECTOR_PUSH(optimizer->heap, *list, predicate);
    }
    predicate->uses++;
}

static void list_reached(Optimizer *optimizer) {
    FlatPredicates *list = &optimizer->predicates;
    list->count = 0;
    list_predicate(optimizer, list, optimizer->root);
    for (size_t i = 0; i < list->count; i++) {
        const FlatPredicate *predicate = list->items[i];
        list_predicate(optimizer, list, predicate->join);
        list_predicate(optimizer, list, predicate->least);
        for (size_t j = 0; j < predicate->rules.count; j++) {
            FlatGoals body = predicate->rules.items[j].body;
            for (size_t k = 0; k < body.count; k++)
                list_predicate(optimizer, list, body.items[k].callee);
        }
    }
}

Condensation condense_predicates(const Optimizer *optimizer, Heap *heap,
                                 bool (*passes)(const Optimizer *, const FlatGoal *)) {
    Digraph graph = {.node_count = (uint32_t)optimizer->predicates.count};
    for (uint32_t i = 0; i < graph.node_count; i++) {
        const FlatPredicate *predicate = optimizer->predicates.items[i];
        for (size_t j = 0; j < predicate->rules.count; j++) {
            FlatGoals body = predicate->rules.items[j].body;
            for (size_t k = 0; k < body.count; k++) {
                const FlatGoal *goal = &body.items[k];
                if (goal->callee && !goal->callee->outside && (!passes || passes(optimizer, goal)))
                    VECTOR_PUSH(heap, graph.arcs, (Arc){i, goal->callee->index});
            }
        }
    }
    return digraph_condense(heap, &graph);
}

static bool may_unfold(const Optimizer *optimizer, const FlatGoal *goal) {
    return !is_kept(optimizer, goal->callee);
}

static bool awaits(const Optimizer *optimizer, const FlatGoal *goal) {
    (void)optimizer;
    return is_awaited(goal->callee);
}

static unsigned traits(const FlatPredicate *predicate) {
    return predicate->reports + predicate->partial + predicate->ordered + predicate->reads;
}

static bool spread_traits(FlatPredicate *predicate) {
    unsigned before = traits(predicate);
    for (size_t i = 0; i < predicate->rules.count; i++) {
        FlatGoals body = predicate->rules.items[i].body;
        for (size_t j = 0; j < body.count; j++) {
            const FlatGoal *goal = &body.items[j];
            predicate->reports |= goal_reports(goal);
            predicate->partial |= is_awaited(predicate) && goal_is_partial(goal);
            predicate->ordered |= goal_is_ordered(goal);
            predicate->reads |= goal->callee && (goal->callee->outside || goal->callee->reads);
        }
    }
    return traits(predicate) != before;
}

/* Whether what the goal binds is a part of something that existed before. */
static bool binds_old_values(const FlatPredicate *owner, const FlatGoal *goal, const bool *old) {
    if (goal->kind == OODDL_ATOM)
        return !has_own_inputs(goal->callee) || (owner->role == ROLE_LOOP && goal->callee == owner);
    Argument source = applies(goal, "element") ? goal->arguments.items[0] : goal->result;
    return (goal->kind == OODDL_TERM || applies(goal, "element")) &&
           (is_constant(source) || old[source.value]);
}

/* By variable: whether it is an input, comes from a relation, or is a part of such a value. */
static const bool *find_old_values(Heap *scratch, const FlatPredicate *owner,
                                   const FlatRule *rule) {
    bool *old = NEW_ARRAY(scratch, bool, rule->names.count + 1);
    bool *bound = NEW_ARRAY(scratch, bool, rule->names.count + 1);
    for (size_t i = 0; i < rule->head.count; i++)
        if (is_input(owner, i) && is_variable(rule->head.items[i]))
            old[rule->head.items[i].value] = bound[rule->head.items[i].value] = true;
    for (size_t i = 0; i < rule->body.count; i++) {
        bool finds = binds_old_values(owner, &rule->body.items[i], old);
        const Argument *part;
        for (size_t j = 0; (part = goal_part(&rule->body.items[i], j)); j++) {
            if (!is_variable(*part))
                continue;
            old[part->value] |= finds && !bound[part->value];
            bound[part->value] = true;
        }
    }
    return old;
}

static bool has_new_values(const FlatPredicate *predicate, FlatArguments arguments, const bool *old,
                           bool inputs) {
    for (size_t i = 0; i < arguments.count; i++)
        if (is_input(predicate, i) == inputs && is_variable(arguments.items[i]) &&
            !old[arguments.items[i].value])
            return true;
    return false;
}

/* A loop that only walks along a list, say, has few states whatever it is given. */
static bool is_open_loop(Heap *scratch, const FlatPredicate *loop) {
    for (size_t i = 0; loop->role == ROLE_LOOP && i < loop->rules.count; i++) {
        const FlatRule *rule = &loop->rules.items[i];
        if (rule_calls(rule, loop) &&
            has_new_values(loop, rule->head, find_old_values(scratch, loop, rule), false))
            return true;
    }
    return false;
}

void survey_predicates(Optimizer *optimizer) {
    Heap *scratch = heap_create_child(optimizer->heap);
    list_reached(optimizer);
    FlatPredicates listed = optimizer->predicates;
    Condensation calls = condense_predicates(optimizer, scratch, may_unfold);
    Condensation waits = condense_predicates(optimizer, scratch, awaits);
    FlatPredicate **found = heap_copy(scratch, listed.items, listed.count * sizeof *found);
    for (uint32_t i = 0; i < listed.count; i++) {
        uint32_t node = calls.order[i];
        FlatPredicate *predicate = listed.items[i] = found[node];
        predicate->index = i;
        predicate->recursive = calls.cyclic[node];
        predicate->circle = calls.component[node];
        predicate->reports = false;
        predicate->partial = waits.cyclic[node] || predicate->role == ROLE_LOOP;
        predicate->ordered = predicate->declaration.ordered || is_open_loop(scratch, predicate);
        predicate->reads = predicate->role == ROLE_MONO;
    }
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t i = 0; i < listed.count; i++)
            grew |= spread_traits(listed.items[i]);
    }
    heap_destroy(scratch);
}

static bool passes_inputs(const Optimizer *optimizer, const FlatGoal *goal) {
    (void)optimizer;
    return has_own_inputs(goal->callee);
}

static bool makes_inputs(Heap *scratch, const FlatPredicate *owner, const FlatRule *rule,
                         const Condensation *calls) {
    const bool *old = find_old_values(scratch, owner, rule);
    for (size_t i = 0; i < rule->body.count; i++) {
        const FlatGoal *goal = &rule->body.items[i];
        if (goal->callee && !goal->callee->outside &&
            calls->component[goal->callee->index] == calls->component[owner->index] &&
            has_new_values(goal->callee, goal->arguments, old, true))
            return true;
    }
    return false;
}

/* Only its guards end such a recursion. */
void order_open_recursions(Optimizer *optimizer) {
    Heap *scratch = heap_create_child(optimizer->heap);
    Condensation calls = condense_predicates(optimizer, scratch, passes_inputs);
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        FlatPredicate *predicate = optimizer->predicates.items[i];
        predicate->declaration.ordered |= is_open_loop(scratch, predicate);
        for (size_t j = 0; calls.cyclic[i] && j < predicate->rules.count; j++)
            predicate->declaration.ordered |=
                makes_inputs(scratch, predicate, &predicate->rules.items[j], &calls);
    }
    heap_destroy(scratch);
}
