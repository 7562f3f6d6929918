/* The passes, which take turns until none changes anything. */
#include "oodl/optimize/flat.h"

enum {
    MOST_ROUNDS = 24
};

static size_t program_size(const Optimizer *optimizer) {
    size_t size = 0;
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        FlatRules rules = optimizer->predicates.items[i]->rules;
        for (size_t j = 0; j < rules.count; j++)
            size += rules.items[j].body.count + 1;
    }
    return size;
}

static void simplify_all(Optimizer *optimizer) {
    survey_predicates(optimizer);
    infer_shapes(optimizer);
    size_t before = program_size(optimizer);
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        FlatPredicate *predicate = optimizer->predicates.items[i];
        size_t kept = 0;
        for (size_t j = 0; j < predicate->rules.count; j++)
            if (simplify_rule(optimizer, predicate, &predicate->rules.items[j]))
                predicate->rules.items[kept++] = predicate->rules.items[j];
        predicate->rules.count = kept;
        prune_rules(optimizer, predicate);
        if (predicate->least)
            prune_least_offers(optimizer, predicate);
    }
    survey_predicates(optimizer);
    optimizer->changed |= program_size(optimizer) != before;
}

static void drop_advice(Optimizer *optimizer) {
    for (size_t i = 0; i < optimizer->predicates.count; i++) {
        FlatRules rules = optimizer->predicates.items[i]->rules;
        for (size_t j = 0; j < rules.count; j++) {
            size_t count = rules.items[j].body.count;
            VECTOR_FILTER(rules.items[j].body, 0, goal, !(goal.marks & GOAL_ADVISORY));
            optimizer->changed |= rules.items[j].body.count != count;
        }
    }
}

Optimizer *optimize_run(const Tree *tree, RuleSet *rules, LoweredPredicate *root,
                        LoweredPredicate *seed) {
    Heap *heap = heap_create_child(rules->heap);
    Optimizer *optimizer = NEW(heap, Optimizer);
    *optimizer = (Optimizer){tree,           rules,
                             heap,           heap,
                             tree->values,   evaluator_create(heap, tree->values, tree->extensions),
                             .changed = true};
    optimizer->evaluator->quiet = true;
    for (size_t i = 0; i < tree->classes.count; i++)
        name_map_put(heap, &optimizer->classes, &tree->classes.items[i]->functor, sizeof(Value),
                     tree->classes.items[i]);
    import_run(optimizer, root, seed);
    for (size_t round = 0; optimizer->changed && round < MOST_ROUNDS; round++) {
        optimizer->changed = false;
        simplify_all(optimizer);
        remove_dead_columns(optimizer);
        unfold_predicates(optimizer);
        survey_predicates(optimizer);
        if (!optimizer->changed)
            partition_predicates(optimizer);
        if (!optimizer->changed)
            split_columns(optimizer);
        if (!optimizer->changed)
            drop_advice(optimizer);
    }
    drop_advice(optimizer);
    if (optimizer->changed)
        simplify_all(optimizer);
    share_joins(optimizer);
    return optimizer;
}

static void find_unstratified(const FlatPredicate *predicate, const Condensation *calls,
                              bool *unstratified) {
    uint32_t component = calls->component[predicate->index];
    for (size_t i = 0; i < predicate->rules.count; i++) {
        FlatGoals body = predicate->rules.items[i].body;
        for (size_t j = 0; j < body.count; j++) {
            const FlatGoal *goal = &body.items[j];
            unstratified[component] |= goal->callee && !goal->callee->outside &&
                                       (goal->kind != OODDL_ATOM || goal->fixed) &&
                                       calls->component[goal->callee->index] == component;
        }
    }
}

LoweredPredicates optimizer_unstratified(Optimizer *optimizer, Heap *heap) {
    FlatPredicates predicates = optimizer->predicates;
    Condensation calls = condense_predicates(optimizer, optimizer->heap, NULL);
    bool *unstratified = NEW_ARRAY(optimizer->heap, bool, predicates.count);
    for (size_t i = 0; i < predicates.count; i++)
        find_unstratified(predicates.items[i], &calls, unstratified);
    LoweredPredicates monos = {0};
    for (size_t i = 0; i < predicates.count; i++)
        if (unstratified[calls.component[i]] && predicates.items[i]->origin &&
            predicates.items[i]->origin->mono)
            VECTOR_PUSH(heap, monos, predicates.items[i]->origin);
    return monos;
}

void optimizer_destroy(Optimizer *optimizer) {
    evaluator_close(optimizer->evaluator);
    heap_destroy(optimizer->lasting);
}
