/* Looks backward from a row, one join deep, for derivations from tuples that came before a time.
 *
 * Laddder counts each tuple's derivations instead. A count cannot be kept a set at a time, and
 * would take many times the room of the tuple.
 */
#ifndef OODDL_MAINTAIN_SUPPORT_H
#define OODDL_MAINTAIN_SUPPORT_H

#include "maintain/ledger.h"

/* Sets here are the caller's, in the heap of the region's notes. */

/* Removes from `elements` those that have such a derivation. */
void support_strike(Ledger *ledger, uint32_t row, Time horizon, Set *elements);
/* The values that such derivations offer to a lattice's row. It may stop once it has `enough`. */
Set support_offers(Ledger *ledger, uint32_t row, Time horizon, Value enough);

#endif
