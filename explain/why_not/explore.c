#include "explain/why_not/explore.h"

#include <string.h>

#include "explain/facts.h"
#include "explain/instances.h"
#include "explain/why_not/closest.h"
#include "explain/why_not/loop.h"

enum {
    /* Spent breadth first, so that all near the root is known; and as much again depth first, since
     * the missing link of a rule with two recursive atoms lies behind very many gaps. */
    WORK_PER_PHASE = 6000000,
    GAP_WORK = 20
};

/* `twins` may be null. */
static Gap *find_gap(Gaps *gaps, const Predicate *predicate, const Value *arguments,
                     const uint8_t *twins) {
    Value key[2 * OODDL_MAX_ARITY + 1];
    size_t size = call_key(key, predicate, arguments);
    if (twins)
        memcpy((char *)key + size, twins, predicate->arity);
    size += twins ? predicate->arity : 0;
    Gap *gap = name_map_get(&gaps->by_call, key, size);
    if (gap)
        return gap;
    gap = NEW(gaps->heap, Gap);
    gap->predicate = predicate;
    gap->arguments = heap_copy(gaps->heap, key + 1, predicate->arity * sizeof(Value));
    gap->twins = twins ? heap_copy(gaps->heap, twins, predicate->arity) : NULL;
    name_map_put(gaps->heap, &gaps->by_call, key, size, gap);
    VECTOR_PUSH(gaps->heap, gaps->all, gap);
    gaps->prober.work += GAP_WORK;
    return gap;
}

Gap *gaps_of_literal(Gaps *gaps, const RuleAttempt *attempt, uint32_t index) {
    const Literal *literal = attempt->written->body[index];
    Value arguments[OODDL_MAX_ARITY];
    uint8_t twins[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, attempt->variables, arguments);
    bool repeats = find_twins(literal, attempt->variables, twins);
    return find_gap(gaps, literal->predicate, arguments, repeats ? twins : NULL);
}

/* Costs */

/* No fact could mend an equation of a narrowed rule, or a compiler's table. */
static bool is_hopeless(const Rule *rule, const Literal *literal) {
    if (literal->kind == OODDL_ATOM)
        return literal->predicate->helper;
    return literal->kind == OODDL_EQUAL && !rule->predicate->ordered;
}

static Cost cost_of_cause(Gaps *gaps, const RuleAttempt *attempt, const Literal *literal) {
    Cost cost = {.causes = 1 + is_hopeless(attempt->rule, literal), .cold = attempt->held == 0};
    if (literal->kind != OODDL_ATOM)
        return cost;

    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Value value = argument_value(literal->arguments[i], attempt->variables);
        cost.loose_ends += value != NO_VALUE &&
                           !inquiry_column_has(gaps->prober.inquiry,
                                               fact_column(literal, attempt->variables, i), value);
    }
    return cost;
}

static uint64_t margin_of(const RuleAttempt *attempt, const Literal *literal) {
    if (literal->kind != OODDL_FUNCTION || literal_function(literal)->shortcut < OPERATOR_LESS)
        return 0;
    Value left = argument_value(literal->arguments[0], attempt->variables);
    Value right = argument_value(literal->arguments[1], attempt->variables);
    if (!value_is_small(left) || !value_is_small(right))
        return UINT32_MAX;
    return left > right ? left - right : right - left;
}

/* Leads */

static Gap *broken_loop(Gaps *gaps, const RuleAttempt *attempt, const Literal *atom) {
    Value call[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < atom->argument_count; i++)
        call[i] = atom->predicate->columns[i]->input
                      ? argument_value(atom->arguments[i], attempt->variables)
                      : NO_VALUE;
    Gap *gap = find_gap(gaps, atom->predicate, call, NULL);
    gap->is_loop = true;
    return gap;
}

/* Null for a cause. An aggregate is followed if nothing matches its body. */
static Gap *gap_behind(Gaps *gaps, const RuleAttempt *attempt, uint32_t index) {
    const Literal *literal = attempt->rule->body[index];
    const Literal *loop = loop_tested_by(attempt->rule, index);
    if (loop)
        return broken_loop(gaps, attempt, loop);
    if (literal->kind == OODDL_ATOM)
        return is_stored(literal->predicate) ? NULL : gaps_of_literal(gaps, attempt, index);
    if (literal->kind != OODDL_AGGREGATE)
        return NULL;
    Value arguments[OODDL_MAX_ARITY];
    instantiate(literal->arguments, literal->argument_count, attempt->variables, arguments);
    AnswerRows matches = inquiry_answers(gaps->prober.inquiry, literal->predicate, arguments, 0);
    gaps->prober.work += GAP_WORK + matches.total;
    return matches.total > 0 ? NULL : gaps_of_literal(gaps, attempt, index);
}

/* The result still refers to the attempt's arrays. */
static GapLead assess(Gaps *gaps, Gap *gap, uint32_t rule, const RuleAttempt *attempt) {
    GapLead lead = {.attempt = *attempt, .head = gap, .rule = rule};
    for (uint32_t i = 0; i < attempt->rule->literal_count; i++) {
        if (attempt->outcomes[i] != OUTCOME_FALSE)
            continue;
        Gap *below = gap_behind(gaps, attempt, i);
        if (!below) {
            add_cost(&lead.cost, cost_of_cause(gaps, attempt, attempt->rule->body[i]));
            lead.hopeless |= is_hopeless(attempt->rule, attempt->rule->body[i]);
            lead.margin += margin_of(attempt, attempt->rule->body[i]);
            continue;
        }
        if (!lead.below)
            lead.below = NEW_ARRAY(gaps->heap, Gap *, attempt->rule->literal_count);
        lead.below[i] = below;
        lead.awaited++;
    }
    return lead;
}

static void keep_lead(Gaps *gaps, const GapLead *model) {
    GapLead *lead = heap_copy(gaps->heap, model, sizeof *model);
    lead->attempt = attempt_copy(gaps->heap, &model->attempt);
    VECTOR_PUSH(gaps->heap, lead->head->leads, lead);
    for (uint32_t i = 0; lead->below && i < lead->attempt.rule->literal_count; i++) {
        Gap *gap = lead->below[i];
        if (!gap)
            continue;
        VECTOR_PUSH(gaps->heap, gap->users, lead);
        if (!gap->explored)
            VECTOR_PUSH(gaps->heap, gaps->waiting, gap);
    }
}

/* The rule with an equation for each pair of columns that the gap wants equal. */
static const Rule *narrowed_rule(Gaps *gaps, const Gap *gap, uint32_t index) {
    const Rule *rule = gap->predicate->rules[index];
    if (!gap->twins)
        return rule;
    uint32_t key[OODDL_MAX_ARITY + 2] = {gap->predicate->index, index};
    size_t size = 2 * sizeof *key + gap->predicate->arity;
    memcpy(key + 2, gap->twins, gap->predicate->arity);
    Rule *narrowed = name_map_get(&gaps->narrowed_rules, key, size);
    if (narrowed)
        return narrowed;
    narrowed = heap_copy(gaps->heap, rule, sizeof *rule);
    const Literal **body =
        NEW_ARRAY(gaps->heap, const Literal *, rule->literal_count + gap->predicate->arity);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        body[i] = rule->body[i];
    for (uint32_t i = 0; i < gap->predicate->arity; i++) {
        Literal equation = {OODDL_EQUAL, rule->position, 1, &rule->head[i],
                            .result = rule->head[gap->twins[i]]};
        if (gap->twins[i] != i)
            body[narrowed->literal_count++] = heap_copy(gaps->heap, &equation, sizeof equation);
    }
    narrowed->body = body;
    name_map_put(gaps->heap, &gaps->narrowed_rules, key, size, narrowed);
    return narrowed;
}

/* Of the leads whose cost is known at once, only the cheapest can matter. */
static void add_leads(Gaps *gaps, Gap *gap, uint32_t rule, Attempts attempts) {
    GapLead cheapest = {0};
    for (size_t i = 0; i < attempts.count; i++) {
        GapLead lead = assess(gaps, gap, rule, &attempts.items[i]);
        if (lead.below)
            keep_lead(gaps, &lead);
        else if (!cheapest.head || is_closer(&lead, &cheapest))
            cheapest = lead;
    }
    if (cheapest.head)
        keep_lead(gaps, &cheapest);
}

/* Exploring */

/* Sets `actual` if the call has just one answer when its results are left free. */
static void find_actual(Gaps *gaps, Gap *gap) {
    const Predicate *predicate = gap->predicate;
    Value call[OODDL_MAX_ARITY];
    bool wider = false;
    for (uint32_t i = 0; i < predicate->arity; i++) {
        bool is_result =
            predicate->lattice ? i == key_width(predicate) : !predicate->columns[i]->input;
        call[i] = is_result ? NO_VALUE : gap->arguments[i];
        wider |= call[i] != gap->arguments[i];
    }
    AnswerRows rows =
        wider ? inquiry_answers(gaps->prober.inquiry, predicate, call, 1) : (AnswerRows){0};
    gaps->prober.work += GAP_WORK + rows.total;
    if (rows.total == 1 || (rows.total > 1 && predicate->lattice))
        gap->actual = rows.values;
}

/* One of OODL's that became plain rules. */
static bool is_pure_function(const Gaps *gaps, const Predicate *predicate) {
    const Definition *definition =
        compilation_definition(gaps->prober.inquiry->request->compilation, predicate);
    return definition && definition->declaration && definition->declaration->closed &&
           !predicate->helper && !predicate->ordered && predicate->arity > 0 &&
           predicate->columns[0]->input;
}

static bool has_hope(const Gap *gap) {
    for (size_t i = 0; i < gap->leads.count; i++)
        if (!gap->leads.items[i]->hopeless)
            return true;
    return false;
}

static void explore_loop(Gaps *gaps, Gap *gap) {
    const Predicate *loop = gap->predicate;
    const Value *last = loop_last_state(gaps->prober.inquiry, loop, gap->arguments);
    for (uint32_t i = 0; last && i < loop->rule_count; i++) {
        const Literal *previous =
            loop_previous_state(inquiry_open_rule(gaps->prober.inquiry, loop->rules[i]));
        if (previous)
            add_leads(gaps, gap, i,
                      attempts_find(gaps->attempter, loop->rules[i], previous->arguments, last));
    }
}

static void explore(Gaps *gaps, Gap *gap) {
    const Predicate *predicate = gap->predicate;
    if (gap->explored)
        return;
    gap->explored = true;
    if (is_given_set(predicate))
        return;
    if (gap->is_loop) {
        explore_loop(gaps, gap);
        return;
    }
    if (predicate->lattice || (predicate->ordered && !predicate->helper))
        find_actual(gaps, gap);
    Value head[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++)
        head[i] = i < key_width(predicate) ? gap->arguments[i] : NO_VALUE;
    for (uint32_t i = 0; i < predicate->rule_count && !gap->actual; i++) {
        const Rule *rule = narrowed_rule(gaps, gap, i);
        add_leads(gaps, gap, i, attempts_find(gaps->attempter, rule, rule->head, head));
    }
    if (!has_hope(gap) && is_pure_function(gaps, predicate))
        find_actual(gaps, gap);
    if (gap->actual)
        gap->leads.count = 0;
}

static void explore_waiting(Gaps *gaps) {
    size_t first = 0;
    while (first < gaps->waiting.count && gaps->prober.work < WORK_PER_PHASE)
        explore(gaps, gaps->waiting.items[first++]);
    uint64_t limit = gaps->prober.work + WORK_PER_PHASE;
    while (first < gaps->waiting.count && gaps->prober.work < limit)
        explore(gaps, gaps->waiting.items[--gaps->waiting.count]);
    gaps->complete = true;
    for (; first < gaps->waiting.count; first++)
        gaps->complete &= gaps->waiting.items[first]->explored;
}

Gap *gaps_explore(Gaps *gaps, Inquiry *inquiry, const Predicate *predicate,
                  const Value *arguments) {
    *gaps = (Gaps){.heap = inquiry->heap};
    prober_initialize(&gaps->prober, inquiry);
    gaps->attempter = attempter_create(&gaps->prober);
    Gap *root = find_gap(gaps, predicate, arguments, NULL);
    explore(gaps, root);
    explore_waiting(gaps);
    find_costs(gaps);
    return root;
}
