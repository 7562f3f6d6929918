#include "net/fire/feedback.h"

#include "net/compile/arrange.h"
#include "net/order/measure.h"
#include <math.h>

enum {
    COUNTED_SHARE = 8, /* of the work */
    /* A burst may be unlike the rest. So the estimate keeps the weight of so many tuples, and what
     * was seen is forgotten once the join has done so many times the work. */
    PRIOR_WEIGHT = TUNED(256, 1),
    LONGEST_MEMORY = 16,
    WORTH_SAVING = TUNED(12, 1) /* later bindings for each one that a merging step would see */
};

#define WORTH_SWITCHING TUNED(1.5, 1.0) /* times cheaper */

static bool is_linked(const Conjunct *conjunct) {
    const Seek *seek = conjunct->seek;
    return seek && (seek->links.keys.count || seek->links.bounds.count);
}

static void note(Feedback *feedback, const Conjunct *conjunct, double fan_out) {
    Observation noted = {conjunct->literal, conjunct->bound_columns, fan_out, is_linked(conjunct),
                         feedback->work};
    if (noted.linked && conjunct->seek->aim == AIM_ANY)
        noted.fan_out = fmin(fan_out, 1);
    for (size_t i = 0; i < feedback->observed.count; i++) {
        Observation *old = &feedback->observed.items[i];
        if (old->literal == noted.literal && old->bound_columns == noted.bound_columns &&
            old->linked == noted.linked) {
            *old = noted;
            return;
        }
    }
    VECTOR_PUSH(feedback->pipeline->heap, feedback->observed, noted);
}

static void forget_old(Feedback *feedback) {
    VECTOR_FILTER(feedback->observed, 0, seen, seen.work * LONGEST_MEMORY > feedback->work);
}

/* What an atom gives with nothing bound is its size, which is known. A linked one is taken together
 * with the tests of its links, so that it does not matter whether its index is built yet. */
static void observe(Feedback *feedback) {
    const Join *join = &feedback->pipeline->arranged;
    const Count *counts = feedback->counts;
    if (counts[0].bindings)
        feedback->width = (double)counts[0].tuples / (double)counts[0].bindings;
    for (uint32_t i = 1; i < join->conjunct_count; i++) {
        const Conjunct *conjunct = &join->conjuncts[i];
        double before = (double)counts[i - 1].tuples;
        bool merged = join->conjuncts[i - 1].merges;
        if (is_linked(conjunct))
            i = conjunct->seek->end;
        double fan_out =
            ((double)counts[i].tuples + PRIOR_WEIGHT * conjunct->fan_out) / (before + PRIOR_WEIGHT);
        if ((conjunct->bound_columns || is_linked(conjunct)) && !merged)
            note(feedback, conjunct, fan_out);
    }
}

static bool is_needed_after(const Join *join, uint32_t place, Argument variable) {
    for (uint32_t i = place + 1; i < join->conjunct_count; i++)
        if (literal_mentions(join->conjuncts[i].literal, variable))
            return true;
    return mentions(join->head_arguments, join->head->arity, variable);
}

/* Whether bindings that differ before or in the conjunct may be the same after it. */
static bool forgets(const Join *join, uint32_t place) {
    const Conjunct *conjunct = &join->conjuncts[place];
    const Literal *literal = conjunct->literal;
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument argument = literal_part(literal, i);
        if (argument.kind == OODDL_VARIABLE
                ? !is_needed_after(join, place, argument)
                : argument.kind == OODDL_WILDCARD && i < literal->argument_count &&
                      conjunct->relation && literal->kind == OODDL_ATOM)
            return true;
    }
    return false;
}

static bool is_multiplied(const Feedback *feedback, uint32_t place) {
    const Count *counts = feedback->counts;
    uint64_t later = 0;
    for (uint32_t i = place + 1; i < feedback->pipeline->arranged.conjunct_count; i++)
        later += counts[i].bindings;
    return counts[place].bindings && counts[place + 1].bindings > counts[place].bindings &&
           later >= counts[place].bindings * WORTH_SAVING;
}

/* A merging step remembers what it has passed on, which is right only while nothing is taken back.
 */
static bool may_merge(const Join *join) {
    const Stratum *stratum = join_stratum(join);
    return stratum->block->monotone && !stratum->block->retracts &&
           !net_is_watched_closely(join->head->net);
}

/* Whether it marked any conjunct that was not. */
static bool place_merges(const Feedback *feedback, Join *join) {
    bool placed = false;
    bool forgotten = false;
    for (uint32_t i = 0; may_merge(feedback->pipeline->join) && i + 1 < join->conjunct_count; i++) {
        Conjunct *conjunct = &join->conjuncts[i];
        forgotten |= forgets(join, i);
        if (forgotten && !conjunct->merges && is_multiplied(feedback, i))
            placed = conjunct->merges = true;
        forgotten &= !conjunct->merges;
    }
    return placed;
}

/* Whether it has made a revision. */
static bool revise(Feedback *feedback) {
    const Pipeline *pipeline = feedback->pipeline;
    double lost = (double)(feedback->work - feedback->run_start);
    forget_old(feedback);
    if (feedback->counts)
        observe(feedback);
    if (pipeline_reorder(pipeline, WORTH_SWITCHING, lost, &feedback->revision))
        return true;
    feedback->revision = pipeline_copy_order(pipeline);
    return !feedback->counts || place_merges(feedback, &feedback->revision);
}

static void advance(Feedback *feedback) {
    feedback->work += POLL_INTERVAL;
    if (feedback->work < feedback->due || feedback->pipeline->arranged.conjunct_count < 3)
        return;
    bool ends_count = feedback->counting || !feedback->counts;
    bool revised = ends_count && revise(feedback);
    feedback->counting = revised || !ends_count;
    feedback->due = feedback->work + feedback->work / (feedback->counting ? COUNTED_SHARE : 1);
    if (revised)
        atomic_store(&feedback->abandons, true);
}

static bool uncut_is_due(const Join *join) {
    return measure_weight(join->head) > WORTH_UNCUTTING + MOST_STORED * measure_inputs(join);
}

void feedback_poll(Pipeline *running) {
    Feedback *feedback = running->feedback;
    if (running->runs)
        return;
    if (!running->follows && !atomic_load(&feedback->abandons)) {
        feedback->uncuts = join_may_be_uncut(running->join) && uncut_is_due(&running->arranged);
        if (feedback->uncuts)
            atomic_store(&feedback->abandons, true);
        else
            advance(feedback);
        checkpoints_count(running, feedback->counting);
    }
    if (atomic_load(&feedback->abandons))
        pipeline_abandon(running);
}
