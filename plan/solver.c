#include "plan/solver.h"

#include "plan/answers.h"
#include "plan/planner.h"
#include "plan/spread.h"

enum {
    /* A small program is solved whole, so that a limit gives its first answers in order. */
    WORK_BEFORE_LIMIT = 1 << 14,
    REVIEW_SPACING =
        8 /* reviews take time, so each comes after this part more of the work so far */
};

typedef struct {
    Net *net;
    Reading reading;
    uint64_t wanted; /* zero for all */
    uint64_t start;  /* the net's work beforehand */
    Spread spread;
    bool restart;
} Attempt;

Solver *solver_create(Heap *heap, ooddl_host *host, Evaluator *evaluator, const Control *control) {
    Solver *solver = NEW(heap, Solver);
    *solver = (Solver){.catalog = {.heap = heap_create_child(heap), .host = host},
                       .evaluator = evaluator,
                       .control = control};
    return solver;
}

static void drop_net(Solver *solver) {
    if (!solver->net)
        return;
    forget_procedures(solver->net, 0);
    heap_destroy(solver->net->heap);
    solver->net = NULL;
    solver->abandoned = false;
}

void solver_forget(void *state) {
    Solver *solver = state;
    drop_net(solver);
    for (size_t i = 0; i < solver->catalog.entries.count; i++)
        if (solver->catalog.entries.items[i])
            solver->catalog.entries.items[i]->prefer_general = false;
}

void solver_reset(Solver *solver) {
    Heap *heap = heap_create_child(solver->catalog.heap->parent);
    heap_destroy(solver->catalog.heap);
    solver->catalog = (Catalog){.heap = heap, .host = solver->catalog.host};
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
                 .host = solver->catalog.host,
                 .witness = solver->catalog.host->editable ? solver->control->witness : NULL,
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
 * a value may yet change, and a three-valued one has no undefined answers until it is done. Proofs
 * need complete tables, and only those can be repaired. */
static uint64_t answers_wanted(const Net *net, const ooddl_goal *goal) {
    if (goal->predicate->lattice)
        return 0;
    bool completes = net->host->explaining ||
                     (net->witness && catalog_entry(net->catalog, goal->predicate)->finite);
    return is_ground(goal) && !completes ? 1 : goal->limit;
}

Procedure *solver_plan(Solver *solver, const ooddl_goal *goal) {
    if (solver->abandoned)
        drop_net(solver);
    if (!solver->net)
        solver->net = create_net(solver);
    catalog_survey(&solver->catalog, goal->predicate);
    solver->net->streaming = answers_wanted(solver->net, goal) > 0;
    return plan_goal(solver->net, goal);
}

static void review(void *data) {
    Attempt *attempt = data;
    Net *net = attempt->net;
    uint64_t work = net->work - attempt->start;
    net->next_review = net->work + work / REVIEW_SPACING + 1;
    if (attempt->wanted && reading_count(&attempt->reading) >= attempt->wanted)
        net->paused = true;
    else if (!attempt->restart && spread_review(&attempt->spread, net, work))
        net->paused = attempt->restart = true;
}

/* Whether all that the goal needs is complete. */
static bool run(Solver *solver, const ooddl_goal *goal, Attempt *attempt) {
    Procedure *procedure = solver->answered = solver_plan(solver, goal);
    Net *net = attempt->net = solver->net;
    attempt->wanted = answers_wanted(net, goal);
    attempt->start = net->work;
    attempt->restart = false;
    reading_open(&attempt->reading, procedure, goal->arguments);
    bool finite = procedure->entry->finite;
    bool prompt = attempt->wanted && (!finite || is_ground(goal));
    net->review = review;
    net->reviewer = attempt;
    net->next_review = net->work + (prompt ? 1 : WORK_BEFORE_LIMIT);
    bool complete = net_run(net, UINT32_MAX);
    net->heap->context->work += net->work - attempt->start;
    solver->abandoned = attempt->restart || (!complete && !finite);
    return complete;
}

void solver_solve(void *state, const ooddl_goal *goal, ooddl_sink *sink) {
    Solver *solver = state;
    Attempt attempt;
    attempt.spread = (Spread){0};
    bool complete;
    do
        complete = run(solver, goal, &attempt);
    while (attempt.restart);
    VECTOR_RELEASE(solver->catalog.heap, attempt.spread.widened);
    solver->catalog.heap->context->growing = NULL;
    reading_deliver(&attempt.reading, sink, complete);
    reading_close(&attempt.reading);
}
