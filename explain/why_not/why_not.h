/* Why a query without variables has no answer. */
#ifndef OODDL_EXPLAIN_WHY_NOT_WHY_NOT_H
#define OODDL_EXPLAIN_WHY_NOT_WHY_NOT_H

#include "explain/proof/proof.h"

/* If it has one, its proof. */
Proof why_not_build(Inquiry *inquiry);

#endif
