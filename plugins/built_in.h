/* The strategies that come with the engine. */
#ifndef OODDL_PLUGINS_BUILT_IN_H
#define OODDL_PLUGINS_BUILT_IN_H

#include "datalog/program.h"

extern const ooddl_strategy bes_strategy, tabled_strategy, seminaive_strategy;

/* Their sessions are Solvers: see bes/session/solver.h. */
static inline bool strategy_is_built_in(const ooddl_strategy *strategy) {
    return strategy == &bes_strategy || strategy == &tabled_strategy ||
           strategy == &seminaive_strategy;
}

/* What `auto` stands for. */
const ooddl_strategy *auto_choose(const ooddl_goal *goal, bool editable);

#endif
