/* Bets with a bounded loss.
 *
 * Recording calls makes each answer dearer, so demand that reaches much of a component is slower
 * than solving all of it. But the part that nobody asked for may be vast, or endless. Nothing tells
 * beforehand which is so. Therefore the leading attempt has an allowance for either bet, in
 * proportion to the facts. Past that, a rival that makes the opposite bet takes turns with it, at a
 * fixed share of its cost, and replaces it if it finishes first. The goals of a nested session
 * share one allowance, since many small ones may together demand as much as a large one.
 */
#ifndef OODDL_BES_SESSION_RACE_H
#define OODDL_BES_SESSION_RACE_H

#include "bes/session/solver.h"

/* For ooddl_strategy.solve. The solver is left with the tables of the winner. */
void race_solve(void *state, const ooddl_goal *goal, ooddl_sink *sink);
/* The demand so far no longer counts against the allowance of a nested session. */
void race_begin_afresh(Solver *solver);

#endif
