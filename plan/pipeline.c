#include "plan/pipeline.h"

#include <math.h>

#include "plan/assemble.h"
#include "plan/order.h"
#include "plan/profile.h"

Pipeline *pipeline_create(Heap *heap, const Join *join, uint32_t trigger) {
    Pipeline *pipeline = NEW(heap, Pipeline);
    *pipeline = (Pipeline){.join = join, .trigger = trigger};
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

static const Estimate *measure(Heap *scratch, const Join *join, const Conjunct *conjunct) {
    const Relation *relation = conjunct->relation;
    if (!relation || relation->stratum == join->head->stratum || !relation->procedure->eager)
        return conjunct->estimate;
    const Table *table = &relation->table;
    Estimate *estimate = NEW(scratch, Estimate);
    *estimate = (Estimate){(double)table->tuple_count, NEW_ARRAY(scratch, double, relation->arity)};
    for (uint32_t i = 0; i < relation->arity; i++) {
        double most = i == relation->set_column ? estimate->size : table->keys.count;
        bool exact = i != relation->set_column && table->keys.width == 1;
        estimate->domains[i] = exact ? most : fmin(most, conjunct->estimate->domains[i]);
    }
    return estimate;
}

/* The call of an eager procedure is only there to start its joins. */
static bool is_start(const Conjunct *conjunct) {
    const Relation *relation = conjunct->relation;
    return relation && relation == relation->procedure->calls && relation->procedure->eager;
}

/* The trigger, and then the rest. Answers go first to the tuples that wait for them, so that
 * nothing is computed for the calls of other rules. */
static uint32_t arrange(Heap *scratch, const Pipeline *pipeline, Conjunct *conjuncts) {
    const Join *join = pipeline->join;
    uint32_t count = 0;
    conjuncts[count++] = join->conjuncts[pipeline->trigger];
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        if (i != pipeline->trigger && !is_start(&join->conjuncts[i])) {
            conjuncts[count] = join->conjuncts[i];
            conjuncts[count++].estimate = measure(scratch, join, &join->conjuncts[i]);
        }
    }
    uint32_t fixed = pipeline->trigger == 1 && join->conjuncts[0].relation->partial ? 2 : 1;
    order_conjuncts(scratch, &(Ordering){join->rule, conjuncts, count, fixed, 1});
    return count;
}

bool pipeline_prepare(Pipeline *pipeline) {
    if (has_empty_atom(pipeline))
        return false;
    const Join *join = pipeline->join;
    Heap *scratch = heap_create_child(join->head->net->heap);
    Join arranged = *join;
    arranged.conjuncts = NEW_ARRAY(scratch, Conjunct, join->conjunct_count);
    arranged.conjunct_count = arrange(scratch, pipeline, arranged.conjuncts);
    assemble(scratch, pipeline, &arranged);
    if (pipeline->flow != FLOW_NONE)
        VECTOR_PUSH(join->head->net->heap, join->head->stratum->flows, pipeline);
    if (join->head->net->profiling)
        profile_attach(pipeline, &arranged);
    heap_destroy(scratch);
    return true;
}
