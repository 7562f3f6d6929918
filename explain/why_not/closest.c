#include "explain/why_not/closest.h"

#include <assert.h>

#include "explain/proof/queue.h"

enum {
    /* As causes: worse than any number of real ones. */
    UNEXPLORED = 1 << 12,
    CIRCULAR = 1 << 15,
    MOST_CAUSES = UINT16_MAX
};

static uint32_t sum_up_to(uint32_t left, uint32_t right, uint32_t most) {
    return left + right < most ? left + right : most;
}

void add_cost(Cost *sum, Cost part) {
    sum->causes = sum_up_to(sum->causes, part.causes, MOST_CAUSES);
    sum->cold = sum_up_to(sum->cold, part.cold, UINT8_MAX);
    sum->loose_ends = sum_up_to(sum->loose_ends, part.loose_ends, UINT8_MAX);
    if (part.depth >= sum->depth)
        sum->depth = part.depth + 1;
}

static uint64_t weight(Cost cost) {
    return (uint64_t)cost.causes << 48 | (uint64_t)cost.cold << 40 |
           (uint64_t)(UINT8_MAX - cost.loose_ends) << 32 | cost.depth;
}

bool is_closer(const GapLead *lead, const GapLead *other) {
    if (weight(lead->cost) != weight(other->cost))
        return weight(lead->cost) < weight(other->cost);
    if (lead->attempt.held != other->attempt.held)
        return lead->attempt.held > other->attempt.held;
    return lead->rule == other->rule && lead->margin < other->margin;
}

/* In an ordered predicate the rules are branches, and the one that got furthest was taken. */
static bool may_be_closest(const GapLead *lead) {
    const Gap *gap = lead->head;
    for (size_t i = 0; i < gap->leads.count && gap->predicate->ordered; i++)
        if (gap->leads.items[i]->attempt.held > lead->attempt.held)
            return false;
    return true;
}

/* Among equals, the first. Leads that still await a gap are dearer than those that do not. */
static void choose_closest(Gap *gap) {
    for (size_t i = 0; i < gap->leads.count; i++) {
        const GapLead *lead = gap->leads.items[i];
        if ((!gap->grounded || lead->awaited == 0) &&
            (!gap->closest || is_closer(lead, gap->closest)) && may_be_closest(lead))
            gap->closest = lead;
    }
}

static void offer(Gaps *gaps, Queue *queue, const GapLead *lead) {
    if (lead->awaited == 0 && !lead->head->grounded && may_be_closest(lead))
        queue_push(gaps->heap, queue, weight(lead->cost), lead->head);
}

static void ground(Gaps *gaps, Queue *queue, Gap *gap) {
    gap->grounded = true;
    choose_closest(gap);
    if (gap->closest)
        gap->cost = gap->closest->cost;
    for (size_t i = 0; i < gap->users.count; i++) {
        GapLead *lead = gap->users.items[i];
        add_cost(&lead->cost, gap->cost);
        assert(lead->awaited > 0);
        lead->awaited--;
        offer(gaps, queue, lead);
    }
}

/* Takes the cheapest gap first, as Dijkstra finds shortest paths. */
void find_costs(Gaps *gaps) {
    Queue queue = {0};
    for (size_t i = 0; i < gaps->all.count; i++) {
        Gap *gap = gaps->all.items[i];
        gap->cost = (Cost){.causes = gap->explored ? 1 : UNEXPLORED};
        if (gap->leads.count == 0)
            queue_push(gaps->heap, &queue, weight(gap->cost), gap);
        for (size_t j = 0; j < gap->leads.count; j++)
            offer(gaps, &queue, gap->leads.items[j]);
    }
    while (queue.entries.count > 0) {
        Gap *gap = queue_pop(&queue).item;
        if (!gap->grounded)
            ground(gaps, &queue, gap);
    }
    for (size_t i = 0; i < gaps->all.count; i++)
        for (size_t j = 0; j < gaps->all.items[i]->users.count; j++)
            if (!gaps->all.items[i]->grounded)
                add_cost(&gaps->all.items[i]->users.items[j]->cost, (Cost){.causes = CIRCULAR});
    for (size_t i = 0; i < gaps->all.count; i++)
        if (!gaps->all.items[i]->grounded)
            choose_closest(gaps->all.items[i]);
}

const GapLead *gap_next_lead(const Gap *gap, size_t *next) {
    assert(*next < gap->leads.count && gap->closest);
    const GapLead *best = gap->leads.items[*next];
    for (; *next < gap->leads.count && gap->leads.items[*next]->rule == best->rule; ++*next)
        if (is_closer(gap->leads.items[*next], best))
            best = gap->leads.items[*next];
    return best->rule == gap->closest->rule ? gap->closest : best;
}
