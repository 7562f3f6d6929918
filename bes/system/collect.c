#include "bes/system/collect.h"

#include "bes/catalog/survey.h"
#include "bes/session/attempt.h"
#include "bes/session/race.h"
#include "bes/system/complete.h"

enum {
    /* For goals that may never end: */
    MOST_WORK = TUNED(1 << 24, 1 << 21),
    MOST_MEMORY = 1 << 28
};

typedef struct {
    Solver *solver;
    const ooddl_goal *goals;
    size_t count;
    const Equation **roots;
} GoalRun;

const Equation *solver_goal_equation(Solver *solver, const Predicate *predicate) {
    if (solver->answered)
        return &solver->answered->equation->public;
    const Leaf *leaf = catalog_entry(solver->catalog, predicate)->facts;
    return leaf ? &leaf->public : translate_to_show(solver->translator, predicate);
}

static void ignore_answer(ooddl_sink *sink, const Value *tuple, ooddl_truth truth) {
    (void)sink;
    (void)tuple;
    (void)truth;
}

static void ignore_count(ooddl_sink *sink, uint64_t count) {
    (void)sink;
    (void)count;
}

static void solve_goals(void *data) {
    const GoalRun *run = data;
    for (size_t i = 0; i < run->count; i++) {
        race_solve(run->solver, &run->goals[i],
                   &(ooddl_sink){.answer = ignore_answer, .count = ignore_count});
        run->roots[i] = solver_goal_equation(run->solver, run->goals[i].predicate);
    }
}

static bool asks_for_all(const ooddl_goal *goal) {
    for (uint32_t i = 0; i < goal->predicate->arity; i++)
        if (goal->arguments[i] != NO_VALUE)
            return false;
    return goal->limit == 0 && goal->predicate->arity > 0;
}

/* It reads their facts, and announces the goals as a run of several does. */
static bool are_sure_to_end(Solver *solver, const ooddl_goal *goals, size_t count) {
    bool sure = true;
    for (size_t i = 0; i < count; i++) {
        const Predicate *predicate = goals[i].predicate;
        catalog_survey(solver->catalog, predicate);
        sure &= predicate->presumed_finite || catalog_entry(solver->catalog, predicate)->finite;
        if (count > 1 && asks_for_all(&goals[i]))
            solver_expect(solver, predicate);
    }
    return sure;
}

/* False if they failed, or may be endless and used up their work or memory. The system that solving
 * starts with can then still be shown. */
static bool try_goals(GoalRun *run) {
    Context *context = run->solver->heap->context;
    Shelf *shelf = run->solver->shelf;
    size_t memory_limit = context->memory_limit;
    bool sure = are_sure_to_end(run->solver, run->goals, run->count);
    shelf->work_budget = sure ? 0 : MOST_WORK;
    if (!sure && context->memory_used + MOST_MEMORY < memory_limit)
        context->memory_limit = context->memory_used + MOST_MEMORY;
    run->solver->evaluator->quiet = true;
    Status status = context_protect(context, solve_goals, run);
    run->solver->evaluator->quiet = false;
    bool met_users_limit = context->memory_ran_out && context->memory_limit == memory_limit;
    context->memory_limit = memory_limit;
    context->blame = NULL;
    if (status == STATUS_INTERRUPTED || (status == STATUS_LIMIT && sure))
        context_rethrow(context);
    context->memory_ran_out = false;
    if (met_users_limit)
        warn_at(context, NO_POSITION,
                "solving reached the memory limit of %.6g MiB, so this is the system that it "
                "starts with",
                (double)memory_limit / (1 << 20));
    if (status == STATUS_LIMIT)
        context_poll(context);
    return status == STATUS_OK;
}

const ooddl_system *collect_solved_system(Solver *solver, const ooddl_goal *goals, size_t count,
                                          bool *finished) {
    Heap *heap = heap_create_child(solver->heap);
    Solver *trial = solver_create(heap, solver->shelf->host, solver->evaluator, solver->control);
    GoalRun run = {trial, goals, count, NEW_ARRAY(heap, const Equation *, count)};
    trial->shelf->keeps_equations = true;
    *finished = try_goals(&run);
    if (*finished)
        return system_complete(trial, run.roots, count);
    heap_destroy(heap);
    return collect_first_system(solver, goals, count);
}

const ooddl_system *collect_first_system(Solver *solver, const ooddl_goal *goals, size_t count) {
    const Equation **roots = NEW_ARRAY(solver->heap, const Equation *, count);
    solver->shelf->keeps_equations = true;
    /* A nested block would have no equations to show. */
    Solver twin = solver_twin(solver);
    twin.specializer = NULL;
    solver = heap_copy(solver->heap, &twin, sizeof twin);
    for (size_t i = 0; i < count; i++) {
        Attempt attempt = {0};
        attempt_begin(&attempt, solver, &goals[i]);
        roots[i] = &attempt_plan(&attempt)->equation->public;
    }
    return system_complete(solver, roots, count);
}
