#include "bes/session/solver.h"

#include <string.h>

#include "bes/catalog/scope.h"
#include "bes/catalog/survey.h"
#include "net/compile/build.h"
#include "net/compile/profile.h"
#include "net/fire/fire.h"

Solver *solver_create(Heap *heap, ooddl_host *host, Evaluator *evaluator, const Control *control) {
    Solver *solver = NEW(heap, Solver);
    *solver = (Solver){.heap = heap,
                       .evaluator = evaluator,
                       .control = control,
                       .shelf = shelf_create(heap, host)};
    solver->catalog = catalog_create(heap, solver->shelf);
    return solver;
}

Solver solver_twin(const Solver *solver) {
    return (Solver){.heap = solver->heap,
                    .evaluator = solver->evaluator,
                    .control = solver->control,
                    .shelf = solver->shelf,
                    .expected = solver->expected,
                    .specializer = solver->specializer,
                    .is_nested = solver->is_nested,
                    .watch_count = solver->watch_count,
                    .catalog = catalog_create(solver->heap, solver->shelf)};
}

void solver_count_work(Solver *solver) {
    if (!solver->net)
        return;
    solver->heap->context->work += solver->net->work - solver->counted;
    solver->counted = solver->net->work;
}

typedef struct {
    ooddl_profile_visitor visitor;
    Catalog *catalog;
} ProfileKeeper;

/* A predicate that the plan invented goes with it. */
static void keep_join(ooddl_profile_visitor *visitor, const ooddl_join_profile *join) {
    Catalog *catalog = ((ProfileKeeper *)visitor)->catalog;
    Heap *heap = shelf_results(catalog->shelf);
    ooddl_join_profile kept = *join;
    kept.predicate = catalog_entry(catalog, join->predicate)->origin;
    kept.order = heap_string(heap, join->order, strlen(join->order));
    VECTOR_PUSH(heap, catalog->shelf->past_joins, kept);
}

void solver_discard(Solver *twin) {
    solver_count_work(twin);
    if (twin->net && twin->shelf->host->profiling)
        profile_visit(twin->net, &(ProfileKeeper){{keep_join}, twin->catalog}.visitor);
    if (!twin->shelf->keeps_equations)
        heap_destroy(twin->catalog->heap);
    twin->catalog = NULL;
    twin->net = NULL;
}

void solver_replace(Solver *solver, Solver *twin) {
    solver_discard(solver);
    *solver = *twin;
    twin->catalog = NULL;
}

static void restart(Solver *solver) {
    Solver fresh = solver_twin(solver);
    solver_replace(solver, &fresh);
}

/* A catalog that has only served demand is as it was surveyed, and is kept for the next goal. */
static void drop_net(Solver *solver) {
    if (solver->catalog->epoch || solver->shelf->results || solver->shelf->keeps_equations) {
        restart(solver);
    } else if (solver->net) {
        for (size_t i = 0; i < solver->net->procedures.count; i++)
            translator_forget(solver->translator, solver->net->procedures.items[i]->equation);
        heap_destroy(solver->net->heap);
        solver->net = NULL;
        solver->abandoned = false;
        solver->catalog->standings.count = 0;
        for (size_t i = 0; i < solver->catalog->entries.count; i++)
            if (solver->catalog->entries.items[i])
                solver->catalog->entries.items[i]->prefer_general = false;
    }
}

void solver_forget(void *state) {
    Solver *solver = state;
    VECTOR_RELEASE(solver->heap, solver->expected);
    solver->heeded_count = 0;
    drop_net(solver);
    shelf_forget(solver->shelf);
}

void solver_reset(Solver *solver) {
    Shelf *old = solver->shelf;
    solver->shelf = shelf_create(solver->heap, old->host);
    restart(solver);
    heap_destroy(old->heap);
}

static void create_net(Solver *solver) {
    ooddl_host *host = solver->shelf->host;
    Net *net = solver->net =
        net_create(solver->catalog->heap, host, solver->evaluator, solver->control);
    solver->translator = NEW(net->heap, Translator);
    *solver->translator = (Translator){.heap = net->heap,
                                       .catalog = solver->catalog,
                                       .values = solver->evaluator->values,
                                       .host = host,
                                       .specializer = solver->specializer,
                                       .tracks_all = !solver->control->create_untracked,
                                       .repairs = net_is_watched_closely(net)};
    solver->counted = 0;
}

static bool is_expected(Solver *solver, const Predicate *predicate) {
    return solver->heeded_count == solver->expected.count &&
           catalog_entry(solver->catalog, predicate)->expected;
}

Net *solver_ready(Solver *solver, const Predicate *goal) {
    if (solver->catalog->discarded && !is_expected(solver, goal))
        restart(solver);
    if (solver->abandoned)
        drop_net(solver);
    if (!solver->net)
        create_net(solver);
    for (size_t i = solver->heeded_count; i < solver->expected.count; i++) {
        catalog_survey(solver->catalog, solver->expected.items[i]);
        catalog_entry(solver->catalog, solver->expected.items[i])->expected = true;
    }
    while (solver->heeded_count < solver->expected.count)
        scope_want(solver->catalog, solver->expected.items[solver->heeded_count++]);
    return solver->net;
}

Procedure *solver_plan(Solver *solver, const Question *question) {
    Translator *translator = solver->translator;
    translator->streaming = solver->net->streaming;
    const Disjunction *answer = translate(translator, question);
    net_build(solver->net, translator->fresh, translator->woken);
    translator->fresh.count = translator->woken.count = 0;
    return answer ? answer->procedure : NULL;
}

const Predicate *solver_source(const Solver *solver, const Predicate *predicate) {
    const ooddl_host *host = solver->shelf->host;
    if (host->editable || host->tracing || host->explaining || solver->shelf->keeps_equations ||
        solver->is_nested || predicate->native_rule_count != 1 || predicate->has_facts ||
        predicate->lattice || predicate->role || predicate->ordered || predicate->query)
        return predicate;
    const Predicate *source = rule_copied(predicate->native_rules[0]);
    bool serves = source && source->component->recursive && !predicate->component->recursive &&
                  !source->lattice && !source->role && !source->implicit && !source->ordered;
    return serves ? source : predicate;
}

void solver_expect(void *state, const Predicate *predicate) {
    Solver *solver = state;
    VECTOR_PUSH(solver->heap, solver->expected, solver_source(solver, predicate));
}
