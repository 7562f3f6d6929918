#include "plan/solver.h"

#include "plan/answers.h"
#include "plan/planner.h"

enum {
    /* A small program is solved whole, so that a limit gives its first answers in order. */
    FIRINGS_BEFORE_LIMIT = 4096
};

typedef struct {
    Net *net;
    Reading reading;
    uint64_t wanted; /* zero for all */
    uint64_t first_firing;
} Attempt;

Solver *solver_create(Heap *heap, ooddl_host *host, Evaluator *evaluator, const Control *control) {
    Solver *solver = NEW(heap, Solver);
    *solver = (Solver){
        .catalog = {.heap = heap, .host = host}, .evaluator = evaluator, .control = control};
    return solver;
}

static void drop_net(Solver *solver) {
    forget_procedures(solver->net, 0);
    heap_destroy(solver->net->heap);
    solver->net = NULL;
    solver->abandoned = false;
}

static Net *create_net(Solver *solver) {
    Heap *heap = heap_create_child(solver->catalog.heap);
    Net *net = NEW(heap, Net);
    *net = (Net){.heap = heap,
                 .catalog = &solver->catalog,
                 .evaluator = solver->evaluator,
                 .control = solver->control,
                 .explaining = solver->catalog.host->explaining,
                 .buffer = {.heap = heap}};
    VECTOR_PUSH(heap, net->pending, (Set){0});
    return net;
}

static bool is_ground(const ooddl_goal *goal) {
    for (uint32_t i = 0; i < goal->predicate->arity; i++)
        if (goal->arguments[i] == NO_VALUE)
            return false;
    return true;
}

/* How many answers settle the goal, or zero if it takes complete tables. In a lattice's component
 * a value may yet change, and a three-valued one has no undefined answers until it is done. */
static uint64_t answers_wanted(const Net *net, const ooddl_goal *goal) {
    if (goal->predicate->lattice)
        return 0;
    return is_ground(goal) && !net->explaining ? 1 : goal->limit;
}

Procedure *solver_plan(Solver *solver, const ooddl_goal *goal) {
    if (solver->abandoned)
        drop_net(solver);
    if (!solver->net)
        solver->net = create_net(solver);
    solver->net->streaming = answers_wanted(solver->net, goal) > 0;
    return plan_goal(solver->net, goal);
}

/* Counting answers takes time, so it is done at growing intervals. */
static void review(void *data) {
    Attempt *attempt = data;
    Net *net = attempt->net;
    net->next_review = net->firings + (net->firings - attempt->first_firing) / 8 + 1;
    if (reading_count(&attempt->reading) >= attempt->wanted)
        net->paused = true;
}

void solver_solve(void *state, const ooddl_goal *goal, ooddl_sink *sink) {
    Solver *solver = state;
    Procedure *procedure = solver_plan(solver, goal);
    Net *net = solver->net;
    Attempt attempt = {
        .net = net, .wanted = answers_wanted(net, goal), .first_firing = net->firings};
    reading_open(&attempt.reading, procedure, goal->arguments);
    bool finite = procedure->entry->finite;
    net->review = review;
    net->reviewer = &attempt;
    net->next_review = UINT64_MAX;
    if (attempt.wanted)
        net->next_review = net->firings + (finite && !is_ground(goal) ? FIRINGS_BEFORE_LIMIT : 1);
    bool complete = net_run(net, UINT32_MAX);
    solver->abandoned = !complete && !finite;
    net->heap->context->growing = NULL;
    reading_deliver(&attempt.reading, sink, complete);
    reading_close(&attempt.reading);
}
