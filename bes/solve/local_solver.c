#include "bes/solve/local_solver.h"

#include "net/fire/fire.h"
#include "net/fire/flow.h"
#include "tabling/tables/residual.h"

/* The queue is two lists: the level being visited, and the next. */
typedef VECTOR(Event) Level;

typedef struct {
    Agenda agenda;
    Flow flow;
    Level current, next;
    size_t visited;
} LocalSolver;

static void add(Agenda *agenda, Event event) {
    LocalSolver *solver = (LocalSolver *)agenda;
    if (!flow_take(&solver->flow, event))
        VECTOR_PUSH(solver->flow.stratum->heap, solver->next, event);
}

static void descend(LocalSolver *solver) {
    Level finished = solver->current;
    solver->current = solver->next;
    solver->next = finished;
    solver->next.count = solver->visited = 0;
}

/* Visits the next variables of the level, as many as belong to one equation. */
static void visit(LocalSolver *solver) {
    const Event *events = solver->current.items + solver->visited;
    size_t left = solver->current.count - solver->visited;
    uint32_t rows[FIRING_BATCH];
    size_t count = 0;
    for (; count < left && count < FIRING_BATCH && events[count].relation == events->relation;
         count++)
        rows[count] = events[count].row;
    relation_demand(events->relation, rows, count);
    if (solver->flow.net->paused)
        return;
    solver->visited += count;
    relation_fire(events->relation, rows, count);
}

static bool run(Agenda *agenda) {
    LocalSolver *solver = (LocalSolver *)agenda;
    Flow *flow = &solver->flow;
    while (!flow->net->paused) {
        if (solver->visited < solver->current.count) {
            visit(solver);
        } else if (solver->next.count == 0 && flow_is_idle(flow)) {
            residue_solve(flow->net, flow->stratum, 0);
            return true;
        } else if (flow_sweep(flow, &solver->next.count)) {
            descend(solver);
        }
    }
    return false;
}

Agenda *local_solver_create(Net *net, Stratum *block) {
    LocalSolver *solver = NEW(block->heap, LocalSolver);
    *solver = (LocalSolver){.agenda = {add, run}, .flow = {.net = net, .stratum = block}};
    return &solver->agenda;
}
