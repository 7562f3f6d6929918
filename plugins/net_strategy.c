#include "plugins/net_strategy.h"

#include "plugins/nested/nest.h"

static Session *session_of(const Solver *solver) {
    return (Session *)solver->shelf->host;
}

void *net_strategy_open(ooddl_host *host, const Control *control) {
    Session *session = (Session *)host;
    Solver *solver = solver_create(session->heap, host, session->evaluator, control);
    solver->specializer = specializer_create(session->heap, session->evaluator->values, nest_solve);
    return solver;
}

void net_strategy_forget(void *state) {
    nest_forget(session_of(state));
    solver_forget(state);
}

/* The nested ones come first, since a repair may call them. */
void net_strategy_update(void *state, const ooddl_change *const *changes, size_t count) {
    nest_update(session_of(state), changes, count);
    solver_update(state, changes, count);
}

void net_strategy_statistics(void *state, ooddl_statistics *const *statistics) {
    solver_statistics(state, statistics);
    nest_statistics(session_of(state), statistics);
}

void net_strategy_visit_profile(void *state, ooddl_profile_visitor *visitor) {
    solver_visit_profile(state, visitor);
    nest_visit_profile(session_of(state), visitor);
}
