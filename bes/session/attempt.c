#include "bes/session/attempt.h"

#include "bes/catalog/estimate.h"
#include "bes/catalog/scope.h"
#include "bes/session/discard.h"
#include "bes/session/seal.h"
#include "bes/translate/companions.h"
#include "bes/translate/fuse.h"
#include "bes/translate/translate.h"
#include "net/account.h"

enum {
    /* A small program is solved whole, so that a limit gives its first answers in order. */
    WORK_BEFORE_LIMIT = 1 << 14,
    /* One firing of demand may take this much, and so many times the facts and the work so far. */
    LONG_FIRING = TUNED(1 << 21, 1 << 9),
    FIRING_GROWTH = TUNED(16, 1),
    REVIEW_SPACING =
        8 /* reviews take time, so each comes after this part more of the work so far */
};

static uint32_t count_bound(const ooddl_goal *goal) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < goal->predicate->arity; i++)
        count += goal->arguments[i] != NO_VALUE;
    return count;
}

static bool is_ground(const ooddl_goal *goal) {
    return count_bound(goal) == goal->predicate->arity;
}

/* How many answers settle the goal, or zero if it takes complete tables. In a lattice's component
 * a value may yet change, and a three-valued one has no undefined answers until it is done. Proofs
 * need complete tables, and only those can be repaired. */
static uint64_t answers_wanted(const Net *net, const ooddl_goal *goal) {
    if (goal->predicate->lattice || goal->predicate->role)
        return 0;
    bool completes = net->host->explaining ||
                     (net->witness && catalog_entry(net->catalog, goal->predicate)->finite);
    return is_ground(goal) && !completes ? 1 : goal->limit;
}

static bool plans_by_phase(const Net *net) {
    return !net->host->editable && !net->host->tracing;
}

void attempt_begin(Attempt *attempt, Solver *solver, const ooddl_goal *goal) {
    Net *net = solver_ready(solver, goal->predicate);
    catalog_survey(net->catalog, goal->predicate);
    attempt->solver = solver;
    attempt->goal = goal;
    attempt->phase = 0;
    attempt->start = net->work;
    attempt->wanted = answers_wanted(net, goal);
    attempt->phase_begun = attempt->called = attempt->satisfied = attempt->complete = false;
    if (!attempt->wanted && count_bound(goal) == 0)
        scope_want(net->catalog, goal->predicate);
    attempt->phases = scope_phases(net->catalog, goal->predicate);
    if (attempt->phases.count && !plans_by_phase(net))
        attempt_plan(attempt);
}

void attempt_move(Attempt *target, const Attempt *source, Solver *solver) {
    *target = *source;
    target->solver = solver;
    target->reading.probe.positions = target->reading.positions;
}

Procedure *attempt_plan(Attempt *attempt) {
    Net *net = attempt->solver->net;
    net->streaming = attempt->wanted > 0;
    Components phases = attempt->phases;
    return plan_goal(net, attempt->goal, phases.items + attempt->phase,
                     phases.count - attempt->phase);
}

const Component *attempt_phase(const Attempt *attempt) {
    return attempt->phase < attempt->phases.count ? attempt->phases.items[attempt->phase] : NULL;
}

/* A rival gets its turn only between firings. */
static void limit_firing(const Attempt *attempt) {
    Net *net = attempt->solver->net;
    uint64_t scale = net->work + net->catalog->shelf->fact_count;
    if (attempt->may_trip && plans_by_phase(net) && !net->catalog->cautious)
        net->firing_limit = net->work + LONG_FIRING + scale * FIRING_GROWTH;
}

static void review(void *data) {
    Attempt *attempt = data;
    Net *net = attempt->solver->net;
    account_charge(net);
    net->next_review = net->work + (net->work - attempt->start) / REVIEW_SPACING + 1;
    limit_firing(attempt);
    attempt->satisfied =
        attempt->called && attempt->wanted && reading_count(&attempt->reading) >= attempt->wanted;
    net->paused |= attempt->satisfied || net->tripped || attempt->must_yield(attempt);
}

static bool run(Attempt *attempt, uint32_t limit) {
    Net *net = attempt->solver->net;
    Context *context = net->heap->context;
    net->review = review;
    net->reviewer = attempt;
    context->blame = account_blame;
    context->blamed = net;
    account_resume(net);
    limit_firing(attempt);
    bool idle = net_run(net, limit);
    account_charge(net);
    net->firing_limit = 0;
    context->blame = NULL;
    context->growing = NULL;
    return idle && !net->tripped;
}

/* Another attempt may have sealed it since this one began. */
static bool take_from_shelf(Catalog *catalog, const Component *component) {
    if (!shelf_item(catalog->shelf, component->predicates[0])->sealed)
        return false;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const Predicate *predicate = component->predicates[i];
        catalog_settle(catalog_entry(catalog, predicate),
                       shelf_item(catalog->shelf, predicate)->sealed);
    }
    return true;
}

static Stratum *existing_stratum(const Net *net, const Component *component) {
    return component->index < net->strata.count ? net->strata.items[component->index] : NULL;
}

static void begin_phase(Attempt *attempt, const Component *component) {
    Net *net = attempt->solver->net;
    attempt->phase_begun = true;
    attempt->phase_is_fresh = !existing_stratum(net, component);
    attempt->extent = net_extent(net);
    net->streaming = false;
    net->next_review = net->work + WORK_BEFORE_LIMIT;
    if (!plans_by_phase(net) || take_from_shelf(net->catalog, component))
        return;
    estimate_component(net->catalog, component);
    net->separates = true;
    const Stratum *stratum = net_stratum(net, component);
    net->separates = false;
    if (attempt->phase_is_fresh)
        fuse_companions(net, stratum);
    plan_goal(net, NULL, &component, 1);
}

bool attempt_run_phase(Attempt *attempt) {
    Net *net = attempt->solver->net;
    const Component *component = attempt_phase(attempt);
    if (!attempt->phase_begun)
        begin_phase(attempt, component);
    if (!run(attempt, component->index + 1))
        return false;
    Stratum *stratum = existing_stratum(net, component);
    bool sealed = plans_by_phase(net) && attempt->phase_is_fresh && stratum &&
                  seal_stratum(net, stratum, attempt->extent);
    if (sealed && attempt->is_alone && !net->host->explaining &&
        catalog_entry(net->catalog, attempt->goal->predicate)->expected)
        discard_unread(net, component);
    catalog_standing(net->catalog, component)->solved = true;
    attempt->phase++;
    attempt->phase_begun = false;
    return true;
}

/* Whether the goal's answers are just the tuples of a sealed or a fused predicate. */
static bool is_at_hand(const Attempt *attempt) {
    Catalog *catalog = attempt->solver->catalog;
    const Predicate *predicate = attempt->goal->predicate;
    const Entry *entry = catalog_entry(catalog, predicate);
    return count_bound(attempt->goal) == 0 &&
           (entry->fusion ? catalog_standing(catalog, predicate->component)->solved
                          : entry->facts && entry->facts->distinct);
}

static void call_goal(Attempt *attempt) {
    Solver *solver = attempt->solver;
    solver->answered = attempt_plan(attempt);
    reading_open(&attempt->reading, solver->answered, attempt->goal->arguments);
    attempt->called = true;
    bool prompt = attempt->wanted && (!solver->answered->entry->finite || is_ground(attempt->goal));
    solver->net->next_review = solver->net->work + (prompt ? 1 : WORK_BEFORE_LIMIT);
}

bool attempt_run_goal(Attempt *attempt) {
    if (!attempt->called && is_at_hand(attempt))
        return true;
    if (!attempt->called)
        call_goal(attempt);
    attempt->complete = run(attempt, UINT32_MAX);
    return attempt->complete || (attempt->satisfied && !attempt->solver->net->tripped);
}

void attempt_deliver(Attempt *attempt, ooddl_sink *sink) {
    Solver *solver = attempt->solver;
    VECTOR_RELEASE(solver->catalog->heap, attempt->phases);
    if (!attempt->called) {
        deliver_tuples(solver->net, catalog_entry(solver->catalog, attempt->goal->predicate), sink);
        return;
    }
    solver->abandoned = !attempt->complete && !solver->answered->entry->finite;
    reading_deliver(&attempt->reading, sink, attempt->complete);
    reading_close(&attempt->reading);
}
