#include "net/compile/arrange.h"

#include <math.h>

#include "datalog/retention.h"
#include "net/compile/assemble.h"
#include "net/compile/checkpoint.h"
#include "net/compile/merge.h"
#include "net/compile/profile.h"
#include "net/order/measure.h"
#include "net/order/order.h"
#include "net/run/product.h"
#include "tabling/tables/pairs.h"

enum {
    REPLANNING_GROWTH = 4,
    CHANGED_WIDTH = 2, /* the elements of a row that an update is expected to touch */
    HORIZON = 16       /* an order is chosen for this many times the firings so far */
};

#define WORTH_REPLACING 1.2 /* times cheaper */

Pipeline *pipeline_create(Heap *heap, const Join *join, uint32_t trigger) {
    Pipeline *pipeline = NEW(heap, Pipeline);
    *pipeline = (Pipeline){
        .heap = heap, .join = join, .trigger = trigger, .next_replanning = WORTH_REPLANNING};
    return pipeline;
}

/* Waiting spares indexes that would never be used. An empty relation that triggers will run the
 * join itself when it gets a tuple. */
static bool has_empty_atom(const Pipeline *pipeline) {
    const Join *join = pipeline->join;
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        const Conjunct *conjunct = &join->conjuncts[i];
        if (i == pipeline->trigger || conjunct->literal->kind != OODDL_ATOM || conjunct->pairs)
            continue;
        /* An ordered conjunction may owe an error before it reaches that atom. */
        if (join->equation->public.ordered && i > pipeline->trigger)
            break;
        if (conjunct->facts ? conjunct->facts->rows.count == 0
                            : conjunct->relation->table.tuple_count == 0)
            return true;
    }
    return false;
}

/* The real size of a relation that is computed whole, as far as it has got. For an update, every
 * relation is as large as it will be. */
static const Estimate *measure(const Pipeline *pipeline, const Conjunct *conjunct) {
    Relation *relation = conjunct->relation;
    if (conjunct->pairs)
        pairs_measure(conjunct->pairs);
    if (!relation || !(relation->procedure->equation->eager || pipeline->taker))
        return conjunct->estimate;
    return measure_relation(relation);
}

/* The call of an eager procedure is only there to start its joins. */
static bool is_start(const Conjunct *conjunct) {
    const Relation *relation = conjunct->relation;
    return relation && relation == relation->procedure->calls &&
           relation->procedure->equation->eager;
}

/* Answers go first to the tuples that wait for them, so that nothing is computed for the calls of
 * other conjunctions. */
static uint32_t count_fixed(const Pipeline *pipeline) {
    return pipeline->trigger == 1 && pipeline->join->conjuncts[0].relation->partial ? 2 : 1;
}

static double count_rows(const Net *net) {
    double rows = 0;
    for (size_t i = 0; i < net->relations.count; i++)
        rows += net->relations.items[i]->table.keys.count;
    return rows;
}

/* For some order of the pipeline's conjuncts, whose sizes it measures. */
static Ordering describe_ordering(const Pipeline *pipeline, Join *join) {
    Ordering ordering = {join->equation->owner,
                         join->equation->public.variable_count,
                         join->conjuncts,
                         join->conjunct_count,
                         count_fixed(pipeline),
                         1,
                         .narrow = pipeline->taker != NULL};
    bool has_choice = ordering.count > ordering.fixed + 1;
    for (uint32_t i = 0; has_choice && i < ordering.count; i++)
        join->conjuncts[i].estimate = measure(pipeline, &join->conjuncts[i]);
    if (pipeline->taker) {
        if (has_choice)
            ordering.invertible = count_rows(join->head->net);
        ordering.width = CHANGED_WIDTH;
        return ordering;
    }
    ordering.join = join;
    ordering.measured = ordering.owner->eager && !join->head->net->host->editable;
    if (!is_start(&join->conjuncts[0]))
        ordering.rows = HORIZON * fmax((double)pipeline->firings, 1);
    if (pipeline->feedback) {
        ordering.width = pipeline->feedback->width;
        ordering.observed = pipeline->feedback->observed;
    }
    return ordering;
}

/* The trigger, and then the rest. */
static Join arrange(const Pipeline *pipeline, double *cost) {
    const Join *join = pipeline->join;
    Join arranged = *join;
    arranged.conjuncts = NEW_ARRAY(pipeline->heap, Conjunct, join->conjunct_count);
    arranged.conjuncts[0] = join->conjuncts[pipeline->trigger];
    arranged.conjunct_count = 1;
    for (uint32_t i = 0; i < join->conjunct_count; i++)
        if (i != pipeline->trigger && !is_start(&join->conjuncts[i]))
            arranged.conjuncts[arranged.conjunct_count++] = join->conjuncts[i];
    Ordering ordering = describe_ordering(pipeline, &arranged);
    Heap *scratch = heap_create_child(pipeline->heap);
    *cost = order_conjuncts(scratch, &ordering);
    heap_destroy(scratch);
    return arranged;
}

/* Most joins of a large program never see many tuples, and stages are much of a plan's size. One
 * that makes calls is never compiled again. */
static bool is_small(const Join *join) {
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        const Conjunct *conjunct = &join->conjuncts[i];
        if (conjunct->facts
                ? conjunct->facts->rows.count >= SMALL_TABLE
                : conjunct->relation && conjunct->relation->table.tuple_count >= SMALL_TABLE)
            return false;
    }
    return join->head != join->head->procedure->calls;
}

static bool only_reads(const Step *step) {
    if (step->run == step_test || step->run == step_function)
        return literal_function(step->literal)->shortcut != OPERATOR_NONE;
    const Probe *probe = step->probe;
    if (probe && probe->by_element && probe->position_count < probe->table->keys.width)
        return false; /* it may decide to build an index */
    return step->run != step_number_pair && step->run != step_each_pair_with &&
           step->run != step_construct && step->run != step_generate &&
           step->run != step_generated && step->run != step_aggregate && step->run != step_product;
}

/* Marks the loop that threads may share, if there is one: see net/fire/share.h. */
static void mark_shareable(Pipeline *pipeline) {
    const Relation *head = pipeline->join->head;
    if (head->lattice || head->three_valued)
        return;
    for (const Step *step = pipeline->first; step; step = step->next)
        if (!only_reads(step))
            return;
    /* Behind a stage, the firing that a binding came from is no longer known. */
    Step *loop = pipeline->first;
    while (loop && !step_is_loop(loop) && loop->run != step_stage && !loop->barrier)
        loop = loop->next;
    if (loop && step_is_loop(loop))
        loop->shareable = pipeline;
}

static void compile(Pipeline *pipeline, Join arranged) {
    Net *net = arranged.head->net;
    pipeline->arranged = arranged;
    pipeline->is_small = is_small(&arranged);
    if (net->host->profiling && !pipeline->taker)
        profile_attach(pipeline);
    for (uint32_t i = 1; i < arranged.conjunct_count; i++)
        cost_note_index(&arranged.conjuncts[i]);
    Heap *scratch = heap_create_child(net->heap);
    assemble(scratch, pipeline);
    heap_destroy(scratch);
    if (pipeline->taker)
        return;
    /* The rows of a helper with a role are for its agenda to take, and never fire. */
    const Role *role = arranged.head->procedure->equation->role;
    if (role && role->kind != ROLE_KEPT)
        pipeline->flow = FLOW_NONE;
    if (pipeline->flow != FLOW_NONE && !pipeline->is_listed)
        VECTOR_PUSH(pipeline->heap, arranged.head->stratum->flows, pipeline);
    pipeline->is_listed |= pipeline->flow != FLOW_NONE;
    mark_shareable(pipeline);
    if (pipeline->profile)
        profile_finish(pipeline);
}

/* A run that is begun again would add to the weights of a reduced aggregate again. */
static void attach_feedback(Pipeline *pipeline, const Join *arranged, double cost) {
    if (pipeline->taker || (arranged->conjunct_count < 3 && !join_may_be_uncut(arranged)) ||
        arranged->equation->public.ordered || arranged->head->procedure->equation->reducer)
        return;
    pipeline->feedback = NEW(pipeline->heap, Feedback);
    pipeline->feedback->pipeline = pipeline;
    pipeline->feedback->due = WORTH_REVISING;
    /* Counters take room, but to add them later a join that runs once must start again. */
    if (is_start(&arranged->conjuncts[0]) && cost >= WORTH_REVISING)
        pipeline->feedback->counts = NEW_ARRAY(pipeline->heap, Count, arranged->conjunct_count);
}

bool pipeline_prepare(Pipeline *pipeline) {
    if (has_empty_atom(pipeline))
        return false;
    double cost = 0;
    Join arranged = arrange(pipeline, &cost);
    attach_feedback(pipeline, &arranged, cost);
    compile(pipeline, arranged);
    return true;
}

Join pipeline_copy_order(const Pipeline *pipeline) {
    Join copy = pipeline->arranged;
    copy.conjuncts =
        heap_copy(pipeline->heap, copy.conjuncts, copy.conjunct_count * sizeof(Conjunct));
    return copy;
}

static double count_results(const Ordering *ordering) {
    double results = 1;
    for (uint32_t i = ordering->fixed; i < ordering->count; i++)
        results = fmin(results * ordering->conjuncts[i].fan_out, LARGEST_ESTIMATE);
    return fmax(results, 1 / LARGEST_ESTIMATE);
}

/* Every order finds the same results. If more are counted than an untried order expects, it only
 * looks cheaper by those that it leaves out. */
static double overlooked_cost(Heap *heap, const Ordering *counted, const Ordering *untried) {
    double ratio = count_results(counted) / count_results(untried);
    return counted->observed.count && ratio > 1 ? (ratio - 1) * order_deriving_cost(heap, untried)
                                                : 0;
}

bool pipeline_reorder(const Pipeline *pipeline, double factor, double lost, Join *better) {
    double cost = 0;
    *better = arrange(pipeline, &cost);
    Heap *scratch = heap_create_child(pipeline->heap);
    Join present = pipeline->arranged;
    present.conjuncts =
        heap_copy(scratch, present.conjuncts, present.conjunct_count * sizeof(Conjunct));
    Ordering ordering = describe_ordering(pipeline, &present);
    double present_cost = order_cost(scratch, &ordering);
    Ordering untried = describe_ordering(pipeline, better);
    cost += overlooked_cost(scratch, &ordering, &untried);
    bool pays = cost * factor + lost < present_cost;
    heap_destroy(scratch);
    if (!pays)
        heap_release(pipeline->heap, better->conjuncts,
                     pipeline->join->conjunct_count * sizeof(Conjunct));
    return pays;
}

static Pipeline *succeed(const Pipeline *pipeline, Join arranged, bool counts) {
    Pipeline *successor = pipeline_create(pipeline->heap, pipeline->join, pipeline->trigger);
    successor->is_listed = pipeline->is_listed;
    successor->firings = pipeline->firings;
    successor->next_replanning = pipeline->next_replanning;
    Feedback *feedback = successor->feedback = pipeline->feedback;
    if (feedback) {
        feedback->pipeline = successor;
        feedback->counts =
            counts ? NEW_ARRAY(pipeline->heap, Count, arranged.conjunct_count) : NULL;
    }
    merges_release(pipeline);
    compile(successor, arranged);
    return successor;
}

Pipeline *pipeline_replan(Pipeline *pipeline) {
    pipeline->next_replanning = (pipeline->firings + 1) * REPLANNING_GROWTH;
    Join better;
    bool counts = pipeline->feedback && pipeline->feedback->counts;
    if (pipeline->feedback && pipeline_reorder(pipeline, WORTH_REPLACING, 0, &better))
        return succeed(pipeline, better, counts);
    if (pipeline->is_small && !is_small(&pipeline->arranged))
        return succeed(pipeline, pipeline_copy_order(pipeline), counts);
    return pipeline;
}

static void step_skip(Step *step) {
    (void)step;
}

void pipeline_abandon(Pipeline *pipeline) {
    checkpoints_count(pipeline, true);
    size_t count = 0;
    for (const Step *step = pipeline->first; step; step = step->next)
        count++;
    StepFunction **run = pipeline->runs = NEW_ARRAY(pipeline->heap, StepFunction *, count);
    for (Step *step = pipeline->first; step; step = step->next) {
        *run++ = step->run;
        step->run = step_skip;
    }
}

/* The old steps may yet have to derive the products that they postponed. */
Pipeline *pipeline_revise(Pipeline *pipeline) {
    StepFunction **run = pipeline->runs;
    for (Step *step = pipeline->first; run && step; step = step->next)
        step->run = *run++;
    atomic_store(&pipeline->feedback->abandons, false);
    return pipeline->feedback->uncuts ? pipeline
                                      : succeed(pipeline, pipeline->feedback->revision, true);
}
