/* The two ways that a repairable table changes. Both keep its timelines, and tell its readers. */
#ifndef OODDL_MAINTAIN_HISTORY_H
#define OODDL_MAINTAIN_HISTORY_H

#include "maintain/notes.h"

/* Rows gain by firing. For Control.observe, if tables are to be repaired. */
Observer *history_observe(Net *net);

/* Takes back the elements, and hopes for them, since they may have a later derivation. */
void history_retract(const Doubt *unsupported);
/* The same for one row of many: see maintain/purge.h. */
void history_purge(Ledger *ledger, uint32_t row, Value element);

#endif
