/* Looks backward from a row, one join deep, for derivations from tuples that came before a time.
 *
 * Laddder counts each tuple's derivations instead. A count cannot be kept a set at a time, and
 * would take many times the room of the tuple.
 */
#ifndef OODDL_MAINTAIN_SUPPORT_H
#define OODDL_MAINTAIN_SUPPORT_H

#include "maintain/ledger.h"

/* Removes those that have such a derivation from `elements`, which is in the heap of the notes. */
void support_strike(Ledger *ledger, uint32_t row, Time horizon, Set *elements);

typedef struct Collector Collector;
struct Collector {
    bool (*take)(Collector *collector, Value offer); /* true once it has enough */
};

/* Hands over the values that such derivations offer to a lattice's row. */
void support_offers(Ledger *ledger, uint32_t row, Time horizon, Collector *collector);

#endif
