/* Notes how the answers of a goal change, for as long as its table lasts. The first two functions
 * have the types of ooddl_strategy's. */
#ifndef OODDL_MAINTAIN_WATCH_H
#define OODDL_MAINTAIN_WATCH_H

#include "maintain/ledger.h"

uint64_t solver_watch(void *state, const ooddl_goal *goal);
bool solver_changes(void *state, uint64_t number, ooddl_sink *gained, ooddl_sink *lost);

/* The row gains or loses these elements. */
void watches_note(const Ledger *ledger, uint32_t row, const Set *elements, bool gain);

#endif
