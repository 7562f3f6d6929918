/* Bets with a bounded loss.
 *
 * Recording calls makes each answer dearer, so demand that reaches much of a component is slower
 * than solving all of it. But the part that nobody asked for may be vast, or endless. Nothing tells
 * beforehand which is so. Therefore the leading attempt has an allowance for either bet, in
 * proportion to the facts. Past that, a rival that makes the opposite bet takes turns with it, at a
 * fixed share of its cost, and replaces it if it finishes first.
 */
#ifndef OODDL_BES_SESSION_RACE_H
#define OODDL_BES_SESSION_RACE_H

#include "bes/session/solver.h"

/* For ooddl_strategy.solve. The solver is left with the tables of the winner. */
void race_solve(void *state, const ooddl_goal *goal, ooddl_sink *sink);

#endif
