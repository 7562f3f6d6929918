/* A table that holds one tuple for each key, into which all that is derived for the key is merged.
 *
 * A round's offers are merged with each other, least first, and the result then with what the table
 * held. So the outcome does not depend on the plan even if the functions, like a widening, are not
 * associative.
 */
#ifndef OODDL_TABLING_ROUNDS_MERGING_H
#define OODDL_TABLING_ROUNDS_MERGING_H

#include "tabling/rounds/batch.h"

typedef struct Merging Merging;

Merging *merging_create(Relation *kept);
/* Takes the tuples that are pending in those rows. Returns whether they are the round's first. */
bool merging_gather(Merging *merging, Relation *offers, PendingRows *rows);
/* Gives the table a tuple for each key whose values have changed. */
void merging_finish(Merging *merging);

#endif
