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

/* For Net.share. */
Slice share_loop(Step *step, size_t count);

#endif
