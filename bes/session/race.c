#include "bes/session/race.h"

#include "bes/catalog/scope.h"
#include "bes/catalog/survey.h"
#include "bes/session/attempt.h"
#include "net/account.h"

enum {
    LEAST_WORK = TUNED(1 << 13, 1 << 3),
    WORK_PER_PROCEDURE = TUNED(64, 1),
    /* Allowances, in work for each fact. Below a half, demand is cheaper than anything that reads
     * all the facts; and a search that is linear in them should end in peace. */
    FACTS_PER_WIDE_WORK = 2,
    WORK_PER_FACT = TUNED(8, 1),
    /* Demand is wide when there are calls for one in this many possible values. Procedures that
     * call each other cost more for each answer than one alone, and so are given up sooner. */
    SHARE_ALONE = 2,
    SHARE_TOGETHER = 12,
    /* What a wider rival may spend for each unit of demand. */
    ODDS_ALONE = 1,
    ODDS_TOGETHER = 8,
    ODDS_WIDE = 400,
    NARROW_SHARE = 8,  /* a narrower rival gets this part of what speculation spends */
    NOTABLE_SHARE = 8, /* of the dearest component's demand, for another to be widened with it */
    OVERSHOOT = 4      /* a rival that spends this many times its due in one firing is stopped */
};

typedef struct {
    uint64_t work;
    size_t bytes;
} Spending;

typedef struct {
    Solver *solver;
    const ooddl_goal *goal;
    Heap *heap;
    Components widened; /* by rivals that have won, and then by the one that is running */
    size_t won_count;
    Components tripped; /* see bes/translate/sleep.h */

    Attempt lead;
    Spending phase_start; /* the net's work, and the memory in use */

    Solver other; /* its catalog is null while there is no rival */
    Attempt rival;
    bool rival_is_narrow;
    Spending due, spent;
    size_t turn_memory;  /* in use when the rival's turn began, less its own */
    uint64_t next_entry; /* no new rival starts with less work due */
} Race;

static size_t memory_used(const Race *race) {
    return race->heap->context->memory_used;
}

static uint64_t least_work(Net *net) {
    return LEAST_WORK + net->procedures.count * WORK_PER_PROCEDURE;
}

/* A change of plan may cost again all that has been spent on what was needed. */
static uint64_t allowance(const Race *race, uint64_t needed) {
    Net *net = race->solver->net;
    return least_work(net) + race->solver->catalog->shelf->fact_count * WORK_PER_FACT + needed;
}

static bool is_alone(const Entry *entry) {
    return entry->predicate->component->predicate_count == 1 && entry->equations.count <= 1;
}

static bool is_widely_called(const Procedure *procedure) {
    const Entry *entry = procedure->equation->entry;
    if (procedure->equation->eager || !(entry->finite || entry->predicate->presumed_finite) ||
        !entry->solvable || entry->has_inputs || entry->predicate != entry->origin ||
        !entry->predicate->component->recursive)
        return false;
    /* Recursive sizes are mere guesses, but the values of each column come from the facts. */
    double possible = estimate_combinations(&entry->estimate, entry->predicate->arity,
                                            procedure->equation->public.bound);
    return (double)procedure->calls->table.tuple_count *
               (is_alone(entry) ? SHARE_ALONE : SHARE_TOGETHER) >=
           possible;
}

static uint64_t demand_cost(Net *net, const Procedure *procedure) {
    return *account_demand_cost(net, procedure->equation->public.predicate->component);
}

static const Procedure *dearest_demand(Net *net) {
    const Procedure *dearest = net->procedures.items[0];
    for (size_t i = 1; i < net->procedures.count; i++)
        if (demand_cost(net, net->procedures.items[i]) > demand_cost(net, dearest))
            dearest = net->procedures.items[i];
    return dearest;
}

static bool is_notable(Net *net, const Procedure *procedure, const Procedure *dearest) {
    return demand_cost(net, procedure) * NOTABLE_SHARE >= demand_cost(net, dearest);
}

static uint64_t due_to_wider(const Race *race) {
    Net *net = race->solver->net;
    uint64_t cost = net->demand_cost - net->demand_before;
    if (cost < least_work(net) + race->solver->catalog->shelf->fact_count / FACTS_PER_WIDE_WORK)
        return 0;
    const Procedure *dearest = dearest_demand(net);
    for (size_t i = 0; i < net->procedures.count; i++)
        if (is_widely_called(net->procedures.items[i]) &&
            is_notable(net, net->procedures.items[i], dearest))
            return cost * ODDS_WIDE;
    uint64_t free =
        allowance(race, net->work > net->demand_cost ? net->work - net->demand_cost : 0);
    const Entry *entry = catalog_entry(race->solver->catalog, dearest->equation->public.predicate);
    bool hopeful = entry->predicate->presumed_finite || (!is_alone(entry) && entry->finite);
    return cost > free ? (cost - free) * (hopeful ? ODDS_TOGETHER : ODDS_ALONE) : 0;
}

static bool is_speculating(const Race *race) {
    const Component *phase = attempt_phase(&race->lead);
    return phase && catalog_standing(race->solver->catalog, phase)->need == NEED_SPECULATIVE;
}

static Spending due_to_narrower(const Race *race) {
    uint64_t work = race->solver->net->work - race->phase_start.work;
    uint64_t free = allowance(race, race->phase_start.work);
    size_t others = race->phase_start.bytes + race->spent.bytes;
    if (!is_speculating(race) || work <= free)
        return (Spending){0, 0};
    size_t bytes = memory_used(race) > others ? memory_used(race) - others : 0;
    return (Spending){(work - free) / NARROW_SHARE, (bytes + work) / NARROW_SHARE};
}

static bool is_within(Spending spent, Spending due) {
    return spent.work < due.work && spent.bytes < due.bytes;
}

static void drop_rival(Race *race) {
    if (race->other.catalog)
        solver_discard(&race->other);
    race->widened.count = race->won_count;
    race->spent = (Spending){0, 0};
}

static bool lead_must_yield(Attempt *lead) {
    Race *race = lead->owner;
    Spending narrower = due_to_narrower(race);
    if ((narrower.work > 0) != race->rival_is_narrow)
        drop_rival(race);
    race->rival_is_narrow = narrower.work > 0;
    race->due = race->rival_is_narrow ? narrower : (Spending){due_to_wider(race), SIZE_MAX};
    return race->due.work >= race->next_entry && is_within(race->spent, race->due);
}

static bool rival_must_yield(Attempt *rival) {
    Race *race = rival->owner;
    size_t memory = memory_used(race);
    race->spent = (Spending){race->other.net->work,
                             memory > race->turn_memory ? memory - race->turn_memory : 0};
    return !is_within(race->spent, race->due);
}

static bool is_presumed_finite(Components components) {
    for (size_t i = 0; i < components.count; i++)
        if (components.items[i]->predicates[0]->presumed_finite)
            return true;
    return false;
}

static void begin(Race *race, Attempt *attempt, Solver *solver) {
    solver->catalog->generous |= is_presumed_finite(race->widened);
    solver_ready(solver, race->goal->predicate);
    Catalog *catalog = solver->catalog;
    catalog_survey(catalog, race->goal->predicate);
    for (size_t i = 0; i < race->widened.count; i++) {
        catalog_survey(catalog, race->widened.items[i]->predicates[0]);
        scope_widen(catalog, race->widened.items[i], NEED_WHOLE);
    }
    for (size_t i = 0; i < race->tripped.count; i++) {
        catalog_survey(catalog, race->tripped.items[i]->predicates[0]);
        const Component *component = race->tripped.items[i];
        bool is_safe = !component->recursive && component->predicates[0]->presumed_finite;
        scope_widen(catalog, component, is_safe ? NEED_WHOLE : NEED_SPECULATIVE);
    }
    attempt->owner = race;
    attempt_begin(attempt, solver, race->goal);
}

/* Whether any component could be. A program that was written to be solved whole is tried as that.
 */
static bool choose_widened(Race *race) {
    Net *net = race->solver->net;
    const Procedure *dearest = dearest_demand(net);
    for (size_t i = 0; i < net->procedures.count; i++) {
        const Procedure *procedure = net->procedures.items[i];
        const Component *component = procedure->equation->public.predicate->component;
        if (!procedure->equation->eager &&
            (procedure->equation->public.predicate->presumed_finite ||
             is_notable(net, procedure, dearest)) &&
            catalog_standing(race->solver->catalog, component)->need != NEED_WHOLE &&
            scope_can_widen(race->solver->catalog, component))
            VECTOR_PUSH(race->heap, race->widened, component);
    }
    return race->widened.count > race->won_count;
}

typedef struct {
    Race *race;
    bool finished;
} Turn;

/* Whether a wider rival has solved all that it widened, and is past the lead. To go on racing would
 * solve the rest twice. */
static bool has_overtaken(const Race *race) {
    const Component *next = attempt_phase(&race->rival);
    const Component *leading = attempt_phase(&race->lead);
    if (race->rival_is_narrow || !leading || next->index <= leading->index)
        return false;
    for (size_t i = 0; i < race->widened.count; i++)
        if (next->index <= race->widened.items[i]->index)
            return false;
    return true;
}

/* A wider rival has won once it has overtaken the lead, or its phases are solved. */
static void take_rival_turn(void *data) {
    Turn *turn = data;
    Race *race = turn->race;
    race->turn_memory = memory_used(race) - race->spent.bytes;
    if (!race->other.catalog) {
        race->other = solver_twin(race->solver);
        race->other.catalog->cautious = race->rival_is_narrow;
        begin(race, &race->rival, &race->other);
    }
    race->other.net->work_limit = race->due.work * OVERSHOOT + LEAST_WORK;
    while (attempt_phase(&race->rival) && !has_overtaken(race))
        if (!attempt_run_phase(&race->rival))
            return;
    turn->finished = !race->rival_is_narrow || attempt_run_goal(&race->rival);
}

/* Whether the body ended. A failure that another plan might not meet is not passed on. */
static bool survives(const Race *race, void (*body)(void *data), Turn *turn) {
    Context *context = race->heap->context;
    Status status = context_protect(context, body, turn);
    context->blame = NULL;
    if (status == STATUS_INTERRUPTED || (status == STATUS_LIMIT && !context->memory_ran_out))
        context_rethrow(context);
    context->memory_ran_out = false;
    return status == STATUS_OK;
}

static void reset_lead(Race *race) {
    Net *net = race->solver->net;
    race->lead.must_yield = lead_must_yield;
    race->lead.may_trip = true;
    if (!race->solver->is_nested)
        net->demand_before = net->demand_cost;
    race->phase_start = (Spending){net->work, memory_used(race)};
}

static void promote_rival(Race *race) {
    solver_replace(race->solver, &race->other);
    race->solver->net->work_limit = 0;
    race->solver->catalog->cautious = false;
    attempt_move(&race->lead, &race->rival, race->solver);
    race->won_count = race->widened.count;
    race->spent = (Spending){0, 0};
    reset_lead(race);
}

static void restart_lead(Race *race) {
    drop_rival(race);
    Solver fresh = solver_twin(race->solver);
    solver_replace(race->solver, &fresh);
    begin(race, &race->lead, race->solver);
    reset_lead(race);
}

/* Whether the rival has answered the goal. A plan that has tripped can only start again. */
static bool give_turn(Race *race) {
    if (race->solver->net->tripped) {
        VECTOR_PUSH(race->heap, race->tripped, race->solver->net->tripped);
        restart_lead(race);
        return false;
    }
    Turn turn = {race, false};
    bool enters = race->other.catalog || race->rival_is_narrow || choose_widened(race);
    if (!enters || !survives(race, take_rival_turn, &turn)) {
        drop_rival(race);
        race->next_entry = race->due.work * OVERSHOOT * OVERSHOOT;
    } else if (race->other.net->tripped) {
        VECTOR_PUSH(race->heap, race->tripped, race->other.net->tripped);
        drop_rival(race);
    } else if (turn.finished) {
        promote_rival(race);
    }
    return turn.finished && race->rival_is_narrow;
}

static void take_phase_turn(void *data) {
    Turn *turn = data;
    turn->finished = attempt_run_phase(&turn->race->lead);
}

/* Without recursion a phase may be one vast firing, which cannot take turns; and demand for it
 * cannot cost much more than all of it. So it has a budget. */
static bool speculate(Race *race) {
    const Component *phase = attempt_phase(&race->lead);
    Net *net = race->solver->net;
    if (!phase->recursive)
        net->work_limit = race->phase_start.work + allowance(race, race->phase_start.work);
    Turn turn = {race, false};
    bool survived = survives(race, take_phase_turn, &turn);
    net->work_limit = 0;
    if (survived || net->tripped)
        return turn.finished;
    shelf_item(race->solver->shelf, phase->predicates[0])->refused = true;
    restart_lead(race);
    return true;
}

static void take_lead_turn(void *data) {
    Turn *turn = data;
    Race *race = turn->race;
    Attempt *lead = &race->lead;
    while (attempt_phase(lead)) {
        if (!lead->phase_begun)
            race->phase_start = (Spending){race->solver->net->work, memory_used(race)};
        lead->is_alone = !race->other.catalog;
        if (!(is_speculating(race) ? speculate(race) : attempt_run_phase(lead)))
            return;
    }
    turn->finished = attempt_run_goal(lead);
}

/* Whether it has answered the goal; if not, it has tripped or the rival's turn has come. */
static bool run_lead(Race *race) {
    Context *context = race->heap->context;
    Turn turn = {race, false};
    Status status = context_protect(context, take_lead_turn, &turn);
    if (status != STATUS_OK && status != STATUS_SPENT)
        context_rethrow(context);
    context->blame = NULL;
    return turn.finished;
}

static void note_widened(Solver *solver, Components components) {
    for (size_t i = 0; i < components.count; i++) {
        const Component *component = components.items[i];
        for (uint32_t j = 0;
             catalog_standing(solver->catalog, component)->solved && j < component->predicate_count;
             j++)
            shelf_item(solver->shelf, component->predicates[j])->widened = true;
    }
}

void race_solve(void *state, const ooddl_goal *goal, ooddl_sink *sink) {
    Solver *solver = state;
    ooddl_goal asked = *goal;
    asked.predicate = solver_source(solver, goal->predicate);
    Race race = {.solver = solver, .goal = &asked, .heap = solver->heap};
    race.rival.must_yield = rival_must_yield;
    begin(&race, &race.lead, solver);
    reset_lead(&race);
    race.next_entry = solver->is_nested ? solver->net->next_entry : 0;
    while (!run_lead(&race) && !give_turn(&race))
        continue;
    solver->net->next_entry = race.other.catalog ? race.due.work * OVERSHOOT : race.next_entry;
    drop_rival(&race);
    note_widened(solver, race.widened);
    note_widened(solver, race.tripped);
    VECTOR_RELEASE(race.heap, race.widened);
    VECTOR_RELEASE(race.heap, race.tripped);
    attempt_deliver(&race.lead, sink);
    solver_count_work(solver);
}

void race_begin_afresh(Solver *solver) {
    if (!solver->net)
        return;
    solver->net->demand_before = solver->net->demand_cost;
    solver->net->next_entry = 0;
}
