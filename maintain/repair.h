/* Brings one stratum up to date, once all lower ones are.
 *
 * Doubted tuples are examined in the order that they came, and those without support are taken
 * back, which casts doubt on later ones. A tuple with other support stops the spread at once. Then
 * each hoped-for tuple that some rule derives becomes pending, and the stratum runs as it does for
 * a goal.
 */
#ifndef OODDL_MAINTAIN_REPAIR_H
#define OODDL_MAINTAIN_REPAIR_H

#include "maintain/ledger.h"

/* False if the update's work ran out, which leaves the stratum fit only to be dropped. */
bool repair(Region *region);

#endif
