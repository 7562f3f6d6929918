#include "plugins/built_in.h"

static bool asks_for_part(const ooddl_goal *goal) {
    bool binds = goal->limit > 0 || goal->predicate->arity == 0;
    for (uint32_t i = 0; i < goal->predicate->arity; i++)
        binds |= goal->arguments[i] != NO_VALUE;
    return binds;
}

static bool calls_any(const Predicate *predicate, bool (*wanted)(const Predicate *callee)) {
    for (uint32_t i = 0; i < predicate->rule_count; i++)
        for (uint32_t j = 0; j < predicate->rules[i]->literal_count; j++)
            if (predicate->rules[i]->body[j]->predicate &&
                wanted(predicate->rules[i]->body[j]->predicate))
                return true;
    return wanted(predicate);
}

static bool is_ordered(const Predicate *predicate) {
    return predicate->ordered;
}

static bool has_lattice(const Predicate *predicate) {
    return predicate->lattice != NULL;
}

/* A recursion of rules does its work in joins, whatever functions it calls on the way. */
static bool runs_in_order(const Predicate *predicate) {
    return predicate->component->recursive ? predicate->ordered : calls_any(predicate, is_ordered);
}

const ooddl_strategy *auto_choose(const ooddl_goal *goal, bool editable) {
    if (runs_in_order(goal->predicate))
        return &tabled_strategy;
    if (!editable && asks_for_part(goal) && !calls_any(goal->predicate, has_lattice))
        return &bes_strategy;
    return &seminaive_strategy;
}
