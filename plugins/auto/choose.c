#include "plugins/built_in.h"

const ooddl_strategy *auto_choose(const Program *program, const ooddl_goal *goal) {
    (void)program;
    const Predicate *predicate = goal->predicate;
    if (predicate->ordered)
        return &tabled_strategy;
    bool binds = goal->limit > 0 || predicate->arity == 0;
    for (uint32_t i = 0; i < predicate->arity; i++)
        binds |= goal->arguments[i] != NO_VALUE;
    return binds ? &bes_strategy : &seminaive_strategy;
}
