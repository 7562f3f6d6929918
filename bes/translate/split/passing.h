/* Keeping the passing values of a lattice out of partial conjunctions.
 *
 * Within its own recursion a lattice's row takes one value after another. A partial conjunction
 * would hold them all, and join each with every later value of the next atom, which is quadratic in
 * the lattice's height. So it holds the row's key instead, and the next conjunction reads the row
 * again, and repeats what was computed from it. */
#ifndef OODDL_BES_TRANSLATE_SPLIT_PASSING_H
#define OODDL_BES_TRANSLATE_SPLIT_PASSING_H

#include "bes/translate/split/splitting.h"

/* For each conjunct that the join takes, before it binds its variables. */
void passing_note(Splitting *splitting, const Conjunct *conjunct);
/* Whether a cut before the conjunct at `place` would store such a value. */
bool passing_is_needed(const Splitting *splitting, uint32_t place);
/* Just before that cut: if it can, unbinds those values, and lists the conjuncts that give them in
 * `rereadings`, to follow the one at `place`. */
void passing_withdraw(Splitting *splitting, uint32_t place);

#endif
