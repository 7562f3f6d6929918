/* Takes a value out of a whole stratum at once.
 *
 * Tables are built a row at a time, but one lost fact often takes one value out of thousands of
 * rows, and each of them searches all its derivations in vain. So once that has cost about as much
 * as visiting every row with the value, it leaves them all unexamined. No join that only passes it
 * on need be followed, or searched afterwards: what is left of it comes back through the others.
 */
#ifndef OODDL_MAINTAIN_PURGE_H
#define OODDL_MAINTAIN_PURGE_H

#include "maintain/notes.h"

/* Told of elements that were retracted, and of the work that it took. */
void purge_consider(const Doubt *retracted, uint64_t work);

#endif
