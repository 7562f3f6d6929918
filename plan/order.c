/* Greedy: filters first, then whatever multiplies the rows least. The first choice matters most, so
 * for a short rule each one is tried. */
#include "plan/order.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "datalog/rule_value.h"
#include "plan/estimate.h"

enum {
    MOST_TRIED = 12,
    GENERATOR_FAN_OUT = 100,
    DERIVING_COST = 4,  /* of a tuple, against reading it */
    UNFOLDING_COST = 8, /* of going through a set one value at a time */
    LOST_DEMAND_COST = 1000
};

#define FILTER_FAN_OUT 0.5
#define BACKWARD_COST 1.25
#define NO_CHOICE UINT32_MAX

typedef struct {
    Ordering ordering;
    bool *bound;
    bool *held_as_set;
    double *domains; /* of the bound variables */
    Argument newest; /* the variable that the last atom to bind any bound last */
} Attempt;

static bool is_ready(const Attempt *attempt, const Conjunct *conjunct) {
    bool already_called = conjunct->relation && conjunct->literal->kind == OODDL_ATOM;
    return already_called || literal_is_ready(conjunct->literal, attempt->bound);
}

static bool is_free(const Attempt *attempt, Argument argument) {
    return argument.kind == OODDL_VARIABLE && !attempt->bound[argument.value];
}

static bool is_connected(const Attempt *attempt, const Literal *atom) {
    for (uint32_t i = is_of_rule_value(atom->predicate); i < atom->argument_count; i++)
        if (argument_is_bound(atom->arguments[i], attempt->bound))
            return true;
    return false;
}

static bool binds(const Attempt *attempt, const Literal *literal) {
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (is_free(attempt, literal->arguments[i]))
            return true;
    return is_free(attempt, literal->result);
}

/* The chance that a binding finds any match, times the matches that it then finds. Columns are too
 * often correlated to multiply their chances, or to believe in less than one match. */
static double atom_fan_out(const Attempt *attempt, const Conjunct *conjunct) {
    const Literal *atom = conjunct->literal;
    double matches = conjunct->estimate->size;
    double combinations = 1;
    double chance = 1;
    double skew = INFINITY;
    for (uint32_t i = 0; i < atom->argument_count; i++) {
        Argument argument = atom->arguments[i];
        double domain = fmax(conjunct->estimate->domains[i], 1);
        if (is_free(attempt, argument))
            combinations = fmin(combinations * domain, LARGEST_ESTIMATE);
        else if (argument.kind != OODDL_WILDCARD)
            matches /= domain;
        if (argument.kind == OODDL_VARIABLE && attempt->bound[argument.value]) {
            chance = fmin(chance, domain / attempt->domains[argument.value]);
            skew = fmin(skew, conjunct->facts ? conjunct->facts->columns[i].skew : 1);
        }
    }
    /* Bindings favour a column's common values, though less than its own rows do. */
    matches *= isinf(skew) ? 1 : sqrt(skew);
    return chance * (binds(attempt, atom) ? fmax(1, fmin(matches, combinations)) : FILTER_FAN_OUT);
}

/* A generator that takes apart a bounded set gives few values. */
static double generated(const Rule *rule, const Literal *generator) {
    for (uint32_t i = 0; generator->argument_count == 1 && i < rule->literal_count; i++) {
        const Literal *atom = rule->body[i];
        const Lattice *lattice = atom->kind == OODDL_ATOM ? atom->predicate->lattice : NULL;
        if (lattice && lattice->kind == OODDL_LATTICE_BOUNDED_SET &&
            same_argument(atom->arguments[atom->argument_count - 1], generator->arguments[0]))
            return fmin(sqrt(lattice->bound), GENERATOR_FAN_OUT);
    }
    return GENERATOR_FAN_OUT;
}

static double fan_out(const Attempt *attempt, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    if (literal->kind == OODDL_ATOM)
        return atom_fan_out(attempt, conjunct);
    if (!is_free(attempt, literal->result))
        return FILTER_FAN_OUT;
    bool generates =
        literal->kind == OODDL_FUNCTION && literal->function->kind == OODDL_FUNCTION_GENERATOR;
    return generates ? generated(attempt->ordering.rule, literal) : 1;
}

/* Whether a variable leads straight to the atom's rows. */
static bool is_keyed(const Attempt *attempt, const Conjunct *conjunct) {
    const Literal *atom = conjunct->literal;
    for (uint32_t i = is_of_rule_value(atom->predicate); i < atom->argument_count; i++)
        if (atom->arguments[i].kind == OODDL_VARIABLE && !is_free(attempt, atom->arguments[i]) &&
            (!conjunct->relation || conjunct->relation->set_column != i))
            return true;
    return !binds(attempt, atom) && is_connected(attempt, atom);
}

/* An atom that shares nothing with what is bound throws away the demand that came with it. */
static bool loses_demand(const Attempt *attempt, const Conjunct *conjunct) {
    return attempt->ordering.conjuncts[0].literal->argument_count >
               is_of_rule_value(attempt->ordering.rule->predicate) &&
           conjunct->literal->kind == OODDL_ATOM &&
           (conjunct->unsolved || conjunct->triggers || conjunct->estimate->size > 2) &&
           !(attempt->ordering.narrow ? is_keyed(attempt, conjunct)
                                      : is_connected(attempt, conjunct->literal));
}

static bool unfolds(const Attempt *attempt, const Conjunct *conjunct, uint32_t column) {
    const Literal *literal = conjunct->literal;
    Argument argument = literal->arguments[column];
    if (argument.kind != OODDL_VARIABLE || !attempt->held_as_set[argument.value])
        return false;
    if (!conjunct->relation)
        return !conjunct->facts || binds(attempt, literal);
    if (column != conjunct->relation->set_column)
        return true;
    /* Rows must be found by some other variable before their sets can be intersected. */
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (i != column && literal->arguments[i].kind == OODDL_VARIABLE &&
            attempt->bound[literal->arguments[i].value])
            return false;
    return binds(attempt, literal);
}

/* By how much the rows multiply before the conjunct can run. */
static double unfolding(const Attempt *attempt, const Conjunct *conjunct) {
    double factor = 1;
    for (uint32_t i = 0; i < conjunct->literal->argument_count; i++)
        if (unfolds(attempt, conjunct, i))
            factor *= UNFOLDING_COST;
    return factor;
}

/* Lower goes first. Among equal fan-outs, what costs less or cannot warn does. */
static double rank(const Attempt *attempt, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    bool reads = literal->predicate || conjunct->relation;
    bool computes =
        literal->kind == OODDL_FUNCTION && literal->function->kind != OODDL_FUNCTION_TEST;
    double score = fan_out(attempt, conjunct);
    if (computes)
        score = fmax(score, 1) * 0.95;
    else if (!reads)
        score *= 0.2;
    if (conjunct->unsolved || literal->kind == OODDL_AGGREGATE)
        score *= 1.5;
    if (reads && unfolding(attempt, conjunct) > 1)
        score = fmax(score, FILTER_FAN_OUT) * unfolding(attempt, conjunct);
    if (loses_demand(attempt, conjunct))
        score *= conjunct->unsolved ? LOST_DEMAND_COST * LOST_DEMAND_COST : LOST_DEMAND_COST;
    return conjunct->last ? score * LARGEST_ESTIMATE * LARGEST_ESTIMATE : score;
}

/* A test may guard a function, as `X != 0` guards a division, and so may an atom that only filters;
 * a function waits for them however they rank. */
static bool is_guarded(const Attempt *attempt, uint32_t first, uint32_t chosen) {
    const Ordering *ordering = &attempt->ordering;
    const Literal *literal = ordering->conjuncts[chosen].literal;
    if (literal->kind != OODDL_FUNCTION || literal->function->kind == OODDL_FUNCTION_TEST)
        return false;
    for (uint32_t i = first; i < ordering->count; i++) {
        const Conjunct *conjunct = &ordering->conjuncts[i];
        if (conjunct->literal->predicate && !conjunct->last && is_ready(attempt, conjunct) &&
            !binds(attempt, conjunct->literal))
            return true;
    }
    return false;
}

static uint32_t choose_next(const Attempt *attempt, uint32_t first) {
    uint32_t best = NO_CHOICE;
    double best_rank = 0;
    for (uint32_t i = first; i < attempt->ordering.count; i++) {
        const Conjunct *conjunct = &attempt->ordering.conjuncts[i];
        if (!is_ready(attempt, conjunct))
            continue;
        double candidate = rank(attempt, conjunct);
        if ((best == NO_CHOICE || candidate < best_rank) && !is_guarded(attempt, first, i)) {
            best = i;
            best_rank = candidate;
        }
    }
    assert(best != NO_CHOICE);
    return best;
}

/* Finding rows by an element alone takes an index of every tuple. A join that runs only once does
 * better to go through the rows. */
static bool needs_inverting(const Attempt *attempt, const Conjunct *conjunct) {
    const Relation *relation = conjunct->relation;
    const Literal *atom = conjunct->literal;
    if (!relation || relation->set_column == NO_COLUMN || !binds(attempt, atom) ||
        attempt->ordering.conjuncts[0].literal->argument_count > 0)
        return false;
    for (uint32_t i = 0; i < atom->argument_count; i++)
        if (argument_is_bound(atom->arguments[i], attempt->bound) != (i == relation->set_column))
            return false;
    return true;
}

/* Facts tend to lie in the order of their first columns. Reading them all that way is faster, lets
 * atoms share an index, and settles ties without regard to how the rule is written. */
static bool reads_backward(const Attempt *attempt, const Conjunct *conjunct) {
    const Literal *atom = conjunct->literal;
    if (!conjunct->facts || atom->argument_count < 2)
        return false;
    Argument first = atom->arguments[0];
    return binds(attempt, atom) ? is_free(attempt, first) && is_connected(attempt, atom)
                                : same_argument(first, attempt->newest);
}

static double step_cost(const Attempt *attempt, const Conjunct *conjunct, double rows) {
    double produced = rows * conjunct->fan_out;
    double cost = rows + produced;
    if (needs_inverting(attempt, conjunct))
        cost += DERIVING_COST * conjunct->estimate->size;
    if (conjunct->unsolved) {
        double size = conjunct->estimate->size;
        bool whole = !is_connected(attempt, conjunct->literal);
        cost += DERIVING_COST * (whole ? size : fmin(size, produced));
    }
    if (reads_backward(attempt, conjunct))
        cost *= BACKWARD_COST;
    return loses_demand(attempt, conjunct) ? cost * LOST_DEMAND_COST : cost;
}

static void bind(Attempt *attempt, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        uint32_t variable = literal->arguments[i].value;
        if (literal->arguments[i].kind != OODDL_VARIABLE)
            continue;
        double domain = literal->kind == OODDL_ATOM ? fmax(conjunct->estimate->domains[i], 1) : 1;
        if (!attempt->bound[variable]) {
            attempt->newest = literal->arguments[i];
            attempt->domains[variable] = domain;
            attempt->held_as_set[variable] =
                conjunct->relation && conjunct->relation->set_column == i;
            continue;
        }
        if (literal->kind == OODDL_ATOM)
            attempt->domains[variable] = fmin(attempt->domains[variable], domain);
        attempt->held_as_set[variable] &= !unfolds(attempt, conjunct, i);
    }
    if (is_free(attempt, literal->result))
        attempt->domains[literal->result.value] = 1;
    literal_bind(literal, attempt->bound);
}

static void reset(Attempt *attempt) {
    const Ordering *ordering = &attempt->ordering;
    attempt->newest = wildcard_argument();
    memset(attempt->bound, false, ordering->rule->variable_count);
    memset(attempt->held_as_set, false, ordering->rule->variable_count);
    for (uint32_t i = 0; i < ordering->fixed; i++)
        bind(attempt, &ordering->conjuncts[i]);
}

/* Orders the conjuncts, starting from `start` if given, and returns the cost. */
static double complete(Attempt *attempt, uint32_t start) {
    const Ordering *ordering = &attempt->ordering;
    Conjunct *conjuncts = ordering->conjuncts;
    double rows = ordering->rows;
    double cost = 0;
    reset(attempt);
    for (uint32_t place = ordering->fixed; place < ordering->count; place++, start = NO_CHOICE) {
        uint32_t next = ordering->rule->predicate->ordered ? place
                        : start != NO_CHOICE               ? start
                                                           : choose_next(attempt, place);
        Conjunct chosen = conjuncts[next];
        chosen.fan_out = fan_out(attempt, &chosen);
        memmove(conjuncts + place + 1, conjuncts + place, (next - place) * sizeof chosen);
        conjuncts[place] = chosen;
        rows *= unfolding(attempt, &chosen);
        cost += step_cost(attempt, &chosen, rows);
        rows = fmin(rows * chosen.fan_out, LARGEST_ESTIMATE);
        bind(attempt, &chosen);
    }
    return cost;
}

/* Only a choice between atoms that multiply the rows is worth a search. */
static uint32_t choose_start(Attempt attempt) {
    const Conjunct *conjuncts = attempt.ordering.conjuncts;
    uint32_t count = attempt.ordering.count;
    reset(&attempt);
    uint32_t best = choose_next(&attempt, attempt.ordering.fixed);
    if (fan_out(&attempt, &conjuncts[best]) <= 1)
        return best;
    Conjunct copy[MOST_TRIED];
    attempt.ordering.conjuncts = memcpy(copy, conjuncts, count * sizeof(Conjunct));
    double best_cost = complete(&attempt, best);
    for (uint32_t i = attempt.ordering.fixed; i < count; i++) {
        memcpy(copy, conjuncts, count * sizeof(Conjunct));
        reset(&attempt);
        if (copy[i].literal->kind != OODDL_ATOM || copy[i].last || !is_ready(&attempt, &copy[i]))
            continue;
        double cost = complete(&attempt, i);
        if (cost < best_cost) {
            best = i;
            best_cost = cost;
        }
    }
    return best;
}

void order_conjuncts(Heap *heap, const Ordering *ordering) {
    uint32_t variables = ordering->rule->variable_count;
    Attempt attempt = {*ordering, NEW_ARRAY(heap, bool, variables),
                       NEW_ARRAY(heap, bool, variables), NEW_ARRAY(heap, double, variables),
                       wildcard_argument()};
    bool searches = ordering->count > ordering->fixed + 1 && ordering->count <= MOST_TRIED &&
                    !ordering->rule->predicate->ordered;
    complete(&attempt, searches ? choose_start(attempt) : NO_CHOICE);
}
