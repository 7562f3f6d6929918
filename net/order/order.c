/* Greedy at first: filters, then whatever multiplies the rows least. Then, place by place, each
 * other atom is tried there with the rest completed greedily, for as long as that search costs only
 * a small part of what the join would.
 */
#include "net/order/order.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "net/order/connect.h"

/* Effort is counted in conjuncts that are ranked. */
enum {
    COST_PER_EFFORT = 32,
    LEAST_EFFORT = 600,        /* enough to try every start of a short rule */
    COST_PER_LEAST_EFFORT = 8, /* where sizes are measured, a cheap join does not repay that much */
    MOST_EFFORT = 1 << 19,
    MOST_GUESSING_EFFORT = 1 << 12 /* before the join runs, its cost is only a guess */
};

#define NO_CHOICE UINT32_MAX
#define CLEARLY_CHEAPER 0.99

typedef struct {
    Ordering ordering;
    Prefix prefix;
    double effort; /* so far */
} OrderSearch;

/* Some guard is ready for as long as any is left, and so this cannot wait for ever. */
static bool awaits_guard(const OrderSearch *search, uint32_t first, const Literal *literal) {
    const Conjunct *conjuncts = search->ordering.conjuncts;
    for (uint32_t i = first; literal->guarded && i < search->ordering.count; i++)
        if (literal_awaits(literal, conjuncts[i].literal) &&
            prefix_is_ready(&search->prefix, &conjuncts[i]))
            return true;
    return false;
}

/* A test may guard a function, as `X != 0` guards a division, and so may an atom that only filters;
 * a function waits for them however they rank. */
static bool is_guarded(const OrderSearch *search, uint32_t first, uint32_t end, uint32_t chosen) {
    const Conjunct *conjuncts = search->ordering.conjuncts;
    const Literal *literal = conjuncts[chosen].literal;
    if (awaits_guard(search, first, literal))
        return true;
    if (literal->kind != OODDL_FUNCTION || literal->function->kind == OODDL_FUNCTION_TEST)
        return false;
    for (uint32_t i = first; i < end; i++) {
        const Literal *other = conjuncts[i].literal;
        bool tests = other->kind == OODDL_FUNCTION && other->function->kind == OODDL_FUNCTION_TEST;
        if ((other->predicate || tests) && !conjuncts[i].last && !other->guarded &&
            prefix_is_ready(&search->prefix, &conjuncts[i]) &&
            !prefix_lacks(&search->prefix, other))
            return true;
    }
    return false;
}

/* Of a long body only the next few are looked at, unless none of them will do. */
static uint32_t choose_next(OrderSearch *search, uint32_t first) {
    const Conjunct *conjuncts = search->ordering.conjuncts;
    uint32_t count = search->ordering.count;
    uint32_t end = count - first > LONGEST_SEARCHED ? first + LONGEST_SEARCHED : count;
    uint32_t best = NO_CHOICE;
    double best_rank = 0;
    for (uint32_t i = first; i < end; i++) {
        if (prefix_is_ready(&search->prefix, &conjuncts[i])) {
            double rank = prefix_rank(&search->prefix, &conjuncts[i]);
            if ((best == NO_CHOICE || rank < best_rank) && !is_guarded(search, first, end, i)) {
                best = i;
                best_rank = rank;
            }
        }
        end += i + 1 == end && end < count && (best == NO_CHOICE || conjuncts[best].last);
    }
    assert(best != NO_CHOICE);
    search->effort += end - first;
    return best;
}

static void move_forward(Conjunct *conjuncts, uint32_t from, uint32_t to) {
    Conjunct moved = conjuncts[from];
    memmove(conjuncts + to + 1, conjuncts + to, (from - to) * sizeof moved);
    conjuncts[to] = moved;
}

/* Takes the conjuncts before `end` as they stand. */
static void retrace(OrderSearch *search, uint32_t end) {
    prefix_reset(&search->prefix);
    for (uint32_t place = search->ordering.fixed; place < end; place++)
        prefix_extend(&search->prefix, &search->ordering.conjuncts[place]);
    search->effort += end;
}

/* Orders those from `first` on, and returns the cost. It gives up once that is over the limit. */
static double complete(OrderSearch *search, uint32_t first, double limit) {
    retrace(search, first);
    for (uint32_t place = first; place < search->ordering.count; place++) {
        if (search->prefix.cost > limit)
            return INFINITY;
        move_forward(search->ordering.conjuncts, choose_next(search, place), place);
        prefix_extend(&search->prefix, &search->ordering.conjuncts[place]);
    }
    return prefix_finish(&search->prefix);
}

static bool may_go_on(const OrderSearch *search, double cost) {
    double most = search->ordering.join ? MOST_EFFORT : MOST_GUESSING_EFFORT;
    double least = search->ordering.measured
                       ? fmin(floor(cost / COST_PER_LEAST_EFFORT), LEAST_EFFORT)
                       : LEAST_EFFORT;
    return search->effort < fmin(least + cost / COST_PER_EFFORT, most);
}

/* Whether each conjunct could stand at `place`, after those that are before it now. */
static void list_candidates(OrderSearch *search, uint32_t place, bool *candidates) {
    retrace(search, place);
    for (uint32_t i = place + 1; i < search->ordering.count; i++) {
        const Conjunct *conjunct = &search->ordering.conjuncts[i];
        candidates[i] = conjunct->literal->kind == OODDL_ATOM && !conjunct->last &&
                        prefix_is_ready(&search->prefix, conjunct);
    }
}

/* `best` holds the cheapest order so far, which costs `cost`. Returns what it costs afterwards. */
static double improve_place(OrderSearch *search, uint32_t place, Conjunct *best, double cost) {
    Conjunct *trial = search->ordering.conjuncts;
    size_t size = search->ordering.count * sizeof(Conjunct);
    Conjunct base[LONGEST_SEARCHED];
    bool candidates[LONGEST_SEARCHED];
    memcpy(base, memcpy(trial, best, size), size);
    list_candidates(search, place, candidates);
    for (uint32_t i = place + 1; i < search->ordering.count && may_go_on(search, cost); i++) {
        if (!candidates[i])
            continue;
        move_forward(memcpy(trial, base, size), i, place);
        double found = complete(search, place + 1, cost);
        if (found < cost * CLEARLY_CHEAPER) {
            memcpy(best, trial, size);
            cost = found;
        }
    }
    return cost;
}

static double improve(OrderSearch *search, double cost) {
    const Ordering *ordering = &search->ordering;
    Conjunct best[LONGEST_SEARCHED];
    memcpy(best, ordering->conjuncts, ordering->count * sizeof(Conjunct));
    search->effort = 0;
    for (uint32_t place = ordering->fixed; place + 1 < ordering->count && may_go_on(search, cost);
         place++)
        cost = improve_place(search, place, best, cost);
    memcpy(ordering->conjuncts, best, ordering->count * sizeof(Conjunct));
    return cost;
}

static bool finds_nothing(const Ordering *ordering) {
    for (uint32_t i = 0; ordering->measured && i < ordering->count; i++) {
        const Conjunct *conjunct = &ordering->conjuncts[i];
        if (conjunct->literal->kind == OODDL_ATOM && conjunct->facts &&
            !conjunct->facts->rows.count)
            return true;
    }
    return false;
}

double order_cost(Heap *heap, const Ordering *ordering) {
    OrderSearch search = {*ordering, prefix_create(heap, ordering), 0};
    return complete(&search, ordering->count, INFINITY);
}

double order_deriving_cost(Heap *heap, const Ordering *ordering) {
    OrderSearch search = {*ordering, prefix_create(heap, ordering), 0};
    double whole = complete(&search, ordering->count, INFINITY);
    return whole - search.prefix.cost;
}

double order_conjuncts(Heap *heap, const Ordering *ordering) {
    if (ordering->owner->public.ordered)
        return order_cost(heap, ordering);
    OrderSearch search = {*ordering, prefix_create(heap, ordering), 0};
    bool is_long = ordering->count > LONGEST_SEARCHED;
    if (is_long)
        connect_conjuncts(heap, ordering);
    double cost = complete(&search, ordering->fixed, INFINITY);
    heap->context->work += (uint64_t)(search.effort / COST_PER_EFFORT);
    context_poll(heap->context);
    return is_long || finds_nothing(ordering) ? cost : improve(&search, cost);
}
