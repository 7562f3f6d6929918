/* A table that loses the tuples which others subsume. They are first condemned, and then struck all
 * at once, so that the order does not matter. No join meets them again.
 *
 * Under a dominance, the live tuples of a group all have its best value. So each new tuple is
 * compared with just one of them.
 */
#ifndef OODDL_TABLING_ROUNDS_SUBSUMPTION_H
#define OODDL_TABLING_ROUNDS_SUBSUMPTION_H

#include "net/net.h"

typedef struct Subsumption Subsumption;

Subsumption *subsumption_create(Relation *kept);
/* The row has just come to know these. Condemns whatever the dominances now rule out. */
void subsumption_compare(Subsumption *subsumption, uint32_t row, const Set *added);
/* `subsumption` is a Subsumption, and its table knows the tuple. */
void subsumption_condemn(void *subsumption, const Value *tuple);
void subsumption_strike(Subsumption *subsumption);
/* Both narrow a set in the table's heap. The first drops what must be kept from coming back to the
 * row, and the second what the row does not know. */
void subsumption_admit(Subsumption *subsumption, uint32_t row, Set *elements);
void subsumption_sift(Subsumption *subsumption, uint32_t row, Set *elements);

#endif
