/* Overlapping the waits for memory.
 *
 * A lookup in a large table misses the cache up to three times in a row: for the key, the set's
 * handle, and its values. A stage stands before such a step and holds bindings back until it has a
 * batch, fetches each of the three for the whole batch, and then lets them go on one by one.
 */
#ifndef OODDL_NET_RUN_STAGE_H
#define OODDL_NET_RUN_STAGE_H

#include "net/run/step.h"

struct Stage {
    Step *step; /* whose `input` is the key, in its `table` */
    Stage *next;
    /* The registers that later steps read. The sets must outlast the firing. */
    VECTOR(Value *) values;
    VECTOR(Set *) sets;
    uint32_t count;
    uint32_t *held_hashes;
    Value *held_values;
    Set *held_sets;
};

StepFunction step_stage;
void stage_release(Stage *stage);

#endif
