#include "bes/local_solver.h"

#include "plan/relation.h"
#include "plan/residual.h"

/* The queue is two lists: the level being visited, and the next. */
typedef VECTOR(Event) Level;

typedef struct {
    Agenda agenda;
    Net *net;
    Stratum *block;
    Level current, next;
    size_t visited;
} LocalSolver;

static void add(Agenda *agenda, Event event) {
    LocalSolver *solver = (LocalSolver *)agenda;
    VECTOR_PUSH(solver->net->heap, solver->next, event);
}

static bool descend(LocalSolver *solver) {
    Level finished = solver->current;
    solver->current = solver->next;
    solver->next = finished;
    solver->next.count = solver->visited = 0;
    return solver->current.count > 0;
}

static bool run(Agenda *agenda) {
    LocalSolver *solver = (LocalSolver *)agenda;
    while (solver->visited < solver->current.count || descend(solver)) {
        Event event = solver->current.items[solver->visited];
        event_demand(event);
        if (solver->net->paused)
            return false;
        solver->visited++;
        event_fire(event);
        if (solver->net->paused)
            return false;
    }
    residue_solve(solver->net, solver->block, 0);
    return true;
}

Agenda *local_solver_create(Net *net, Stratum *block) {
    LocalSolver *solver = NEW(net->heap, LocalSolver);
    *solver = (LocalSolver){.agenda = {add, run}, .net = net, .block = block};
    return &solver->agenda;
}
