/* Derives a lattice value anew, through the smaller values that came before it.
 *
 * The tables hold only final values, and on a cycle these may explain each other and nothing else:
 * a loop's counter is Top because it is Top. So the keys that a value depends on are collected, and
 * their rules are run forward in rounds. Each value that a key takes on the way becomes an atom,
 * whose one instance joins the contributions made so far.
 */
#ifndef OODDL_EXPLAIN_PROOF_REPLAY_H
#define OODDL_EXPLAIN_PROOF_REPLAY_H

#include "explain/proof/derivation.h"

typedef struct Replay Replay;

Replay *replay_create(Derivations *derivations);
/* Sets `replayed` on this atom and on those of its component that it rests on. That may fail where
 * rules are not monotone, or an earlier value led to a tuple that the final one does not. */
void replay_atom(Replay *replay, const ProofAtom *atom);

#endif
