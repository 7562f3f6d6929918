/* A table with choice domains. It refuses a tuple that agrees on a domain with one that it has ever
 * taken. */
#ifndef OODDL_TABLING_ROUNDS_CHOICE_H
#define OODDL_TABLING_ROUNDS_CHOICE_H

#include "tabling/rounds/batch.h"

typedef struct Choice Choice;

/* Takes the predicate's facts, in the order in which they were given. */
Choice *choice_create(Relation *kept, Batch *scratch);
/* Takes the tuples that are pending in those rows of `offers`, least first. */
void choice_consider(Choice *choice, Relation *offers, PendingRows *rows);

#endif
