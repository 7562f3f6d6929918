/* Greedy: filters first, then whatever multiplies the rows least. The first choice matters most, so
 * for a short rule each one is tried. */
#include "plan/order.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "plan/estimate.h"

enum {
    MOST_TRIED = 12,
    GENERATOR_FAN_OUT = 100,
    DERIVING_COST = 4, /* of a tuple, against reading it */
    LOST_DEMAND_COST = 1000
};

#define FILTER_FAN_OUT 0.5
#define NO_CHOICE UINT32_MAX

typedef struct {
    const Ordering *ordering;
    bool *bound;
    Conjunct *conjuncts;
    uint32_t count;
} Attempt;

static bool is_ready(const Conjunct *conjunct, const bool *bound) {
    bool already_called = conjunct->relation && conjunct->literal->kind == OODDL_ATOM;
    return already_called || literal_is_ready(conjunct->literal, bound);
}

static bool is_free(Argument argument, const bool *bound) {
    return argument.kind == OODDL_VARIABLE && !bound[argument.value];
}

static bool is_connected(const Literal *atom, const bool *bound) {
    for (uint32_t i = 0; i < atom->argument_count; i++)
        if (argument_is_bound(atom->arguments[i], bound))
            return true;
    return false;
}

static double atom_fan_out(const Conjunct *conjunct, const bool *bound) {
    const Literal *atom = conjunct->literal;
    double matches = conjunct->estimate->size;
    double combinations = 1;
    bool binds = false;
    for (uint32_t i = 0; i < atom->argument_count; i++) {
        double domain = fmax(conjunct->estimate->domains[i], 1);
        if (argument_is_bound(atom->arguments[i], bound)) {
            matches /= domain;
        } else if (is_free(atom->arguments[i], bound)) {
            combinations = fmin(combinations * domain, LARGEST_ESTIMATE);
            binds = true;
        }
    }
    return binds ? fmax(1, fmin(matches, combinations)) : FILTER_FAN_OUT;
}

static double fan_out(const Conjunct *conjunct, const bool *bound) {
    const Literal *literal = conjunct->literal;
    if (literal->kind == OODDL_ATOM)
        return atom_fan_out(conjunct, bound);
    if (!is_free(literal->result, bound))
        return FILTER_FAN_OUT;
    bool generates =
        literal->kind == OODDL_FUNCTION && literal->function->kind == OODDL_FUNCTION_GENERATOR;
    return generates ? GENERATOR_FAN_OUT : 1;
}

static bool loses_demand(const Attempt *attempt, const Conjunct *conjunct) {
    return attempt->ordering->demanded && conjunct->literal->kind == OODDL_ATOM &&
           (conjunct->unsolved || conjunct->triggers || conjunct->estimate->size > 2) &&
           !is_connected(conjunct->literal, attempt->bound);
}

/* Lower goes first. Among equal fan-outs, what costs less or cannot warn does. */
static double rank(const Attempt *attempt, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    double score = fan_out(conjunct, attempt->bound);
    if (literal->kind == OODDL_FUNCTION && literal->function->kind != OODDL_FUNCTION_TEST)
        score = fmax(score, 1) * 0.95;
    else if (!literal->predicate && !conjunct->relation)
        score *= 0.9;
    if (conjunct->unsolved || literal->kind == OODDL_AGGREGATE)
        score *= 1.5;
    if (loses_demand(attempt, conjunct))
        score *= conjunct->unsolved ? LOST_DEMAND_COST * LOST_DEMAND_COST : LOST_DEMAND_COST;
    return conjunct->last ? score * LARGEST_ESTIMATE * LARGEST_ESTIMATE : score;
}

static uint32_t choose_next(const Attempt *attempt, uint32_t first) {
    uint32_t best = NO_CHOICE;
    double best_rank = 0;
    for (uint32_t i = first; i < attempt->count; i++) {
        if (!is_ready(&attempt->conjuncts[i], attempt->bound))
            continue;
        double candidate = rank(attempt, &attempt->conjuncts[i]);
        if (best == NO_CHOICE || candidate < best_rank) {
            best = i;
            best_rank = candidate;
        }
    }
    assert(best != NO_CHOICE);
    return best;
}

static double step_cost(const Attempt *attempt, const Conjunct *conjunct, double rows) {
    double produced = rows * conjunct->fan_out;
    double cost = rows + produced;
    if (conjunct->unsolved) {
        double size = conjunct->estimate->size;
        bool whole = !is_connected(conjunct->literal, attempt->bound);
        cost += DERIVING_COST * (whole ? size : fmin(size, produced));
    }
    return loses_demand(attempt, conjunct) ? cost * LOST_DEMAND_COST : cost;
}

static void reset(Attempt *attempt) {
    memcpy(attempt->bound, attempt->ordering->bound, attempt->ordering->rule->variable_count);
}

/* Orders the conjuncts, starting from `start` if given, and returns the cost. */
static double complete(Attempt *attempt, uint32_t start) {
    const Ordering *ordering = attempt->ordering;
    double rows = ordering->rows;
    double cost = 0;
    reset(attempt);
    for (uint32_t place = 0; place < attempt->count; place++) {
        uint32_t next = place;
        if (!ordering->rule->predicate->ordered)
            next = place == 0 && start != NO_CHOICE ? start : choose_next(attempt, place);
        Conjunct *conjuncts = attempt->conjuncts;
        Conjunct chosen = conjuncts[next];
        chosen.fan_out = fan_out(&chosen, attempt->bound);
        memmove(conjuncts + place + 1, conjuncts + place, (next - place) * sizeof chosen);
        conjuncts[place] = chosen;
        cost += step_cost(attempt, &chosen, rows);
        rows = fmin(fmax(rows * chosen.fan_out, 1), LARGEST_ESTIMATE);
        literal_bind(chosen.literal, attempt->bound);
    }
    return cost;
}

/* Only a choice between atoms that multiply the rows is worth a search. */
static uint32_t choose_start(Attempt attempt) {
    const Conjunct *conjuncts = attempt.conjuncts;
    reset(&attempt);
    uint32_t best = choose_next(&attempt, 0);
    if (fan_out(&conjuncts[best], attempt.bound) <= 1)
        return best;
    Conjunct copy[MOST_TRIED];
    attempt.conjuncts = memcpy(copy, conjuncts, attempt.count * sizeof(Conjunct));
    double best_cost = complete(&attempt, best);
    for (uint32_t i = 0; i < attempt.count; i++) {
        if (conjuncts[i].literal->kind != OODDL_ATOM || conjuncts[i].last ||
            !is_ready(&conjuncts[i], attempt.ordering->bound))
            continue;
        memcpy(copy, conjuncts, attempt.count * sizeof(Conjunct));
        double cost = complete(&attempt, i);
        if (cost < best_cost) {
            best = i;
            best_cost = cost;
        }
    }
    return best;
}

void order_conjuncts(Heap *heap, const Ordering *ordering, Conjunct *conjuncts, uint32_t count) {
    const Rule *rule = ordering->rule;
    Attempt attempt = {ordering, NEW_ARRAY(heap, bool, rule->variable_count), conjuncts, count};
    bool searches = count > 1 && count <= MOST_TRIED && !rule->predicate->ordered;
    complete(&attempt, searches ? choose_start(attempt) : NO_CHOICE);
    heap_release(heap, attempt.bound, rule->variable_count);
}
