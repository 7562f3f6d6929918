/* The values that a lattice's rules offer to one row. */
#ifndef OODDL_MAINTAIN_OFFERS_H
#define OODDL_MAINTAIN_OFFERS_H

#include "maintain/notes.h"

/* Whether the doubted value is the join of some earlier offers. A greater join will not do: the
 * value may hold something that is gone, and that a rule treats in a way of its own. */
bool offers_support(const Doubt *doubt, Value value);
/* False if the row's value is known to rest on other offers than these. */
bool offers_may_matter(const Ledger *ledger, uint32_t row, Value value, const Set *lost);
/* Makes the row's offers pending, unless those hoped for would add nothing to its value. */
void offers_restore(const Note *note);

#endif
