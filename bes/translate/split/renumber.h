/* Ordering and compiling a conjunction take time for each of its variables. A very long rule has
 * many conjunctions, each with few of the rule's. */
#ifndef OODDL_BES_TRANSLATE_SPLIT_RENUMBER_H
#define OODDL_BES_TRANSLATE_SPLIT_RENUMBER_H

#include "bes/equations/equation.h"

/* Gives it copies of its literals, in which only the variables that it uses have numbers. */
void renumber_conjunction(Heap *heap, Conjunction *conjunction);

#endif
