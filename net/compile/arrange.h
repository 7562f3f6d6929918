/* Giving a pipeline its order and its steps. That happens when it first has work, by the sizes that
 * the relations have then, and again as they grow. */
#ifndef OODDL_NET_COMPILE_ARRANGE_H
#define OODDL_NET_COMPILE_ARRANGE_H

#include "net/run/pipeline.h"

Pipeline *pipeline_create(Heap *heap, const Join *join, uint32_t trigger);
/* False if it cannot derive anything yet. */
bool pipeline_prepare(Pipeline *pipeline);

static inline bool pipeline_is_ready(Pipeline *pipeline) {
    return pipeline->first || pipeline_prepare(pipeline);
}

static inline bool pipeline_is_outgrown(const Pipeline *pipeline, const Relation *source) {
    return pipeline->firings >= pipeline->next_replanning ||
           (pipeline->is_small && source->table.tuple_count >= SMALL_TABLE);
}

/* The pipeline to use from now on: this one, or one with a better order, or with stages. */
Pipeline *pipeline_replan(Pipeline *pipeline);

/* Whether some order would be so many times cheaper, even after losing that much work. */
bool pipeline_reorder(const Pipeline *pipeline, double factor, double lost, Join *better);
Join pipeline_copy_order(const Pipeline *pipeline);
/* From within a step: makes the rest of the run do nothing. */
void pipeline_abandon(Pipeline *pipeline);
/* After such a run: the pipeline to do it again, unless its cut is to be undone. */
Pipeline *pipeline_revise(Pipeline *pipeline);

#endif
