#include "bes/session/attempt.h"

#include "bes/catalog/estimate.h"
#include "bes/catalog/scope.h"
#include "bes/catalog/survey.h"
#include "bes/session/discard.h"
#include "bes/session/seal.h"
#include "bes/translate/companions.h"
#include "bes/translate/fuse.h"
#include "net/account.h"
#include "net/strata.h"
#include "tabling/tables/relation.h"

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
 * need complete tables, and only those can be repaired. A nested session would lose the tables that
 * its next goals need, were it to abandon work that may not end. */
static uint64_t answers_wanted(const Solver *solver, const ooddl_goal *goal) {
    if (goal->predicate->lattice || goal->predicate->role)
        return 0;
    bool finite = catalog_entry(solver->catalog, goal->predicate)->finite;
    bool completes =
        solver->net->host->explaining || (finite ? solver->translator->repairs : solver->is_nested);
    return is_ground(goal) && !completes ? 1 : goal->limit;
}

static bool plans_by_phase(const Net *net) {
    return !net->host->editable && !net->host->tracing;
}

void attempt_begin(Attempt *attempt, Solver *solver, const ooddl_goal *goal) {
    Net *net = solver_ready(solver, goal->predicate);
    catalog_survey(solver->catalog, goal->predicate);
    attempt->solver = solver;
    attempt->goal = goal;
    attempt->phase = 0;
    attempt->start = net->work;
    attempt->wanted = answers_wanted(solver, goal);
    attempt->phase_begun = attempt->called = attempt->satisfied = attempt->complete = false;
    if (!attempt->wanted && count_bound(goal) == 0)
        scope_want(solver->catalog, goal->predicate);
    attempt->phases = scope_phases(solver->catalog, goal->predicate);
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
    size_t left = attempt->phases.count - attempt->phase;
    return solver_plan(
        attempt->solver,
        &(Question){attempt->goal, left ? attempt->phases.items + attempt->phase : NULL, left});
}

const Component *attempt_phase(const Attempt *attempt) {
    return attempt->phase < attempt->phases.count ? attempt->phases.items[attempt->phase] : NULL;
}

/* A rival gets its turn only between firings. */
static void limit_firing(const Attempt *attempt) {
    Net *net = attempt->solver->net;
    uint64_t scale = net->work + attempt->solver->catalog->shelf->fact_count;
    if (attempt->may_trip && plans_by_phase(net) && !attempt->solver->catalog->cautious)
        net->firing_limit = net->work + LONG_FIRING + scale * FIRING_GROWTH;
}

/* If the firing is demand for a component that could be solved whole, that trips. */
static void overrun(void *data) {
    const Attempt *attempt = data;
    Net *net = attempt->solver->net;
    const Component *demanded = net->account ? net->account->demanded : NULL;
    if (!demanded || demanded->predicates[0]->query ||
        !catalog_is_untried(attempt->solver->catalog, demanded))
        return;
    net->tripped = demanded;
    fail(net->heap->context, STATUS_SPENT, "a firing has used up its budget");
}

static void review(void *data) {
    Attempt *attempt = data;
    Net *net = attempt->solver->net;
    account_charge(net);
    net->next_review = net->work + (net->work - attempt->start) / REVIEW_SPACING + 1;
    uint64_t budget = attempt->solver->shelf->work_budget;
    if (budget && net->work > budget)
        fail(net->heap->context, STATUS_LIMIT, "the goal has used up its budget");
    limit_firing(attempt);
    attempt->satisfied =
        attempt->called && attempt->wanted && reading_count(&attempt->reading) >= attempt->wanted;
    net->paused |= attempt->satisfied || net->tripped || attempt->must_yield(attempt);
}

static bool run(Attempt *attempt, uint32_t limit) {
    Net *net = attempt->solver->net;
    Context *context = net->heap->context;
    net->review = review;
    net->overrun = overrun;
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

static void begin_phase(Attempt *attempt, const Component *component) {
    Solver *solver = attempt->solver;
    Net *net = solver->net;
    attempt->phase_begun = true;
    attempt->phase_is_fresh = !translator_find_block(solver->translator, component);
    attempt->extent = net_extent(net);
    net->streaming = false;
    net->next_review = net->work + WORK_BEFORE_LIMIT;
    if (!plans_by_phase(net) || take_from_shelf(solver->catalog, component))
        return;
    estimate_component(solver->catalog, component);
    const Block *block = translator_block(solver->translator, component, true);
    if (attempt->phase_is_fresh)
        fuse_companions(solver->translator, block);
    solver_plan(solver, &(Question){NULL, &component, 1});
}

bool attempt_run_phase(Attempt *attempt) {
    Net *net = attempt->solver->net;
    const Component *component = attempt_phase(attempt);
    if (!attempt->phase_begun)
        begin_phase(attempt, component);
    if (!run(attempt, component->index + 1))
        return false;
    Block *block = translator_find_block(attempt->solver->translator, component);
    bool sealed = plans_by_phase(net) && attempt->phase_is_fresh && block &&
                  seal_stratum(attempt->solver, net_stratum(net, block), attempt->extent);
    if (sealed && attempt->is_alone && !net->host->explaining &&
        !attempt->solver->catalog->shelf->keeps_equations &&
        catalog_entry(attempt->solver->catalog, attempt->goal->predicate)->expected)
        discard_unread(attempt->solver->catalog, component);
    catalog_standing(attempt->solver->catalog, component)->solved = true;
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
                          : entry->facts && entry->facts->tuples->distinct);
}

static void call_goal(Attempt *attempt) {
    Solver *solver = attempt->solver;
    solver->answered = attempt_plan(attempt);
    reading_open(&attempt->reading, solver->answered, attempt->goal->arguments);
    attempt->called = true;
    bool prompt =
        attempt->wanted && (!solver->answered->equation->entry->finite || is_ground(attempt->goal));
    /* The goals of a nested session count as one, and so each does not get the wait anew. */
    uint64_t start = solver->is_nested ? 0 : solver->net->work;
    solver->net->next_review = prompt ? solver->net->work + 1 : start + WORK_BEFORE_LIMIT;
}

bool attempt_run_goal(Attempt *attempt) {
    if (!attempt->called && is_at_hand(attempt))
        return true;
    if (!attempt->called)
        call_goal(attempt);
    attempt->complete = run(attempt, UINT32_MAX);
    return attempt->complete || (attempt->satisfied && !attempt->solver->net->tripped);
}

static void deliver_fused(Net *net, const Fusion *fusion, ooddl_sink *sink) {
    const Relation *answers = entry_general(fusion->fused)->procedure->answers;
    if (sink->count) {
        sink->count(sink, answers->table.tuple_count);
        return;
    }
    Value fused[OODDL_MAX_ARITY];
    Value tuple[OODDL_MAX_ARITY];
    for (uint32_t row = 0; row < answers->table.keys.count; row++) {
        const Set *set = relation_known(answers, row);
        const Value *elements = set_values(set, &net->buffer);
        relation_unpack(answers, row, fused);
        net_spend(net, set->count);
        for (uint32_t i = 0; i < set->count; i++) {
            fused[answers->set_column] = elements[i];
            fusion_unpack(fusion, fused, tuple);
            sink->answer(sink, tuple, OODDL_TRUE);
        }
    }
}

/* All of a sealed or a fused predicate. */
static void deliver_tuples(Net *net, const Entry *entry, ooddl_sink *sink) {
    if (entry->fusion) {
        deliver_fused(net, entry->fusion, sink);
        return;
    }
    const FactStore *tuples = entry->facts->tuples;
    if (sink->count) {
        sink->count(sink, tuples->rows.count);
        return;
    }
    for (size_t i = 0; i < tuples->rows.count; i++) {
        net_spend(net, 1);
        sink->answer(sink, tuples->rows.values + i * tuples->arity, OODDL_TRUE);
    }
}

void attempt_deliver(Attempt *attempt, ooddl_sink *sink) {
    Solver *solver = attempt->solver;
    VECTOR_RELEASE(solver->catalog->heap, attempt->phases);
    shelf_item(solver->shelf, attempt->goal->predicate)->asked++;
    if (!attempt->called) {
        solver->answered = NULL;
        deliver_tuples(solver->net, catalog_entry(solver->catalog, attempt->goal->predicate), sink);
        return;
    }
    solver->abandoned = !attempt->complete && !solver->answered->equation->entry->finite;
    reading_deliver(&attempt->reading, sink, attempt->complete);
    reading_close(&attempt->reading);
}
