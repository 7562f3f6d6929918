/* Proves a query's answers. */
#ifndef OODDL_EXPLAIN_PROOF_PROVE_H
#define OODDL_EXPLAIN_PROOF_PROVE_H

#include "explain/proof/proof.h"

Proof proof_build(Inquiry *inquiry);

#endif
