/* Searches backward from an atom for a well-founded proof of least height. */
#ifndef OODDL_EXPLAIN_PROOF_SEARCH_H
#define OODDL_EXPLAIN_PROOF_SEARCH_H

#include "explain/proof/derivation.h"

typedef struct ProofSearch ProofSearch;

ProofSearch *search_create(Derivations *derivations);
/* Settles the atom, and all that its proof uses. Past a budget of work it settles for any proof,
 * and leaves `least` false. */
void search_prove(ProofSearch *search, ProofAtom *root);

#endif
