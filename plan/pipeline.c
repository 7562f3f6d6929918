#include "plan/pipeline.h"

#include "plan/assemble.h"
#include "plan/measure.h"
#include "plan/order.h"
#include "plan/profile.h"
#include "plan/share.h"

enum {
    REPLANNING_GROWTH = 4
};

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
        if (i == pipeline->trigger || conjunct->literal->kind != OODDL_ATOM)
            continue;
        /* An ordered rule may owe an error before it reaches that atom. */
        if (join->rule->predicate->ordered && i > pipeline->trigger)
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
    if (!relation || !(relation->procedure->eager || pipeline->taker))
        return conjunct->estimate;
    return measure_relation(relation);
}

/* The call of an eager procedure is only there to start its joins. */
static bool is_start(const Conjunct *conjunct) {
    const Relation *relation = conjunct->relation;
    return relation && relation == relation->procedure->calls && relation->procedure->eager;
}

/* The trigger, and then the rest. Answers go first to the tuples that wait for them, so that
 * nothing is computed for the calls of other rules. */
static Join arrange(const Pipeline *pipeline) {
    Heap *heap = pipeline->heap;
    const Join *join = pipeline->join;
    Conjunct *conjuncts = NEW_ARRAY(heap, Conjunct, join->conjunct_count);
    uint32_t count = 0;
    conjuncts[count++] = join->conjuncts[pipeline->trigger];
    for (uint32_t i = 0; i < join->conjunct_count; i++)
        if (i != pipeline->trigger && !is_start(&join->conjuncts[i]))
            conjuncts[count++] = join->conjuncts[i];
    uint32_t fixed = pipeline->trigger == 1 && join->conjuncts[0].relation->partial ? 2 : 1;
    for (uint32_t i = fixed; count > fixed + 1 && i < count; i++)
        conjuncts[i].estimate = measure(pipeline, &conjuncts[i]);
    Heap *scratch = heap_create_child(heap);
    order_conjuncts(scratch,
                    &(Ordering){join->rule, conjuncts, count, fixed, 1, pipeline->taker != NULL});
    heap_destroy(scratch);
    return (Join){join->rule, conjuncts, count, join->head, join->head_arguments, join->account};
}

static void compile(Pipeline *pipeline, Join arranged) {
    Net *net = arranged.head->net;
    pipeline->arranged = arranged;
    if (net->host->profiling && !pipeline->taker)
        profile_attach(pipeline);
    Heap *scratch = heap_create_child(net->heap);
    assemble(scratch, pipeline);
    heap_destroy(scratch);
    if (pipeline->taker)
        return;
    if (pipeline->flow != FLOW_NONE)
        VECTOR_PUSH(pipeline->heap, arranged.head->stratum->flows, pipeline);
    share_mark(pipeline);
    if (pipeline->profile)
        profile_finish(pipeline);
}

bool pipeline_prepare(Pipeline *pipeline) {
    if (has_empty_atom(pipeline))
        return false;
    compile(pipeline, arrange(pipeline));
    return true;
}

static bool may_reorder(const Pipeline *pipeline) {
    const Join *join = &pipeline->arranged;
    if (join->conjunct_count < 3 || join->rule->predicate->ordered)
        return false;
    for (uint32_t i = 1; i < join->conjunct_count; i++)
        if (join->conjuncts[i].triggers)
            return true;
    return false;
}

Pipeline *pipeline_replan(Pipeline *pipeline) {
    pipeline->next_replanning = pipeline->firings * REPLANNING_GROWTH;
    if (!may_reorder(pipeline))
        return pipeline;
    Join arranged = arrange(pipeline);
    uint32_t same = 0;
    while (same < arranged.conjunct_count &&
           arranged.conjuncts[same].literal == pipeline->arranged.conjuncts[same].literal)
        same++;
    if (same == arranged.conjunct_count)
        return pipeline;
    Pipeline *successor = pipeline_create(pipeline->heap, pipeline->join, pipeline->trigger);
    successor->predecessor = pipeline;
    successor->firings = pipeline->firings;
    successor->next_replanning = pipeline->next_replanning;
    compile(successor, arranged);
    return successor;
}
