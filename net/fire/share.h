/* Sharing one large firing among threads.
 *
 * Joins read only what is known, which stays as it is during a firing. So each worker runs a copy
 * of the pipeline over its slices of the outermost loop, and writes to a table of its own; those
 * are merged afterwards. Workers must not make values. One that would have to gives up, and the
 * firing is then done again in the ordinary way, which is harmless since relations are sets.
 */
#ifndef OODDL_NET_FIRE_SHARE_H
#define OODDL_NET_FIRE_SHARE_H

#include "net/run/step.h"

/* Marks the loop that may be shared, if the pipeline has one. */
void share_mark(Pipeline *pipeline);

typedef struct {
    size_t start, end;
} Slice;

Slice share_slice_slowly(Step *step, size_t count);

/* Which of its `count` turns a loop is to take: none if other threads have just taken them all. */
static inline Slice share_slice(Step *step, size_t count) {
    return step->shareable ? share_slice_slowly(step, count) : (Slice){0, count};
}

/* For a step that is about to make or compare values in a way that only one thread may. */
static inline bool share_forbids(const Step *step) {
    step->net->gave_up |= step->net->slice_count > 0;
    return step->net->gave_up;
}

#endif
