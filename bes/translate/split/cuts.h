/* Where a rule is cut, other than before a call. Each place is that of the next conjunct. */
#ifndef OODDL_BES_TRANSLATE_SPLIT_CUTS_H
#define OODDL_BES_TRANSLATE_SPLIT_CUTS_H

#include "bes/translate/split/splitting.h"

/* For each conjunct that the join takes, before it binds its variables. */
void cuts_note(Splitting *splitting, const Conjunct *conjunct);

bool must_cut(const Splitting *splitting, uint32_t place);
bool is_worth_cutting(const Splitting *splitting, uint32_t place);
/* See net/fire/uncut.h. */
bool could_undo_cut(const Splitting *splitting, uint32_t place);

#endif
