/* From goals and rules to equations.
 *
 * It starts with the goal's predicate under the goal's pattern of bound columns. Each rule of an
 * equation is rewritten for that pattern (invert.h, fuse.h), ordered and cut into conjunctions
 * (split.h), and each predicate that it reads is given a pattern in turn (adorn.h, factor.h).
 */
#ifndef OODDL_BES_TRANSLATE_TRANSLATE_H
#define OODDL_BES_TRANSLATE_TRANSLATE_H

#include "bes/translate/translator.h"

typedef struct {
    const ooddl_goal *goal;        /* or null */
    const Component *const *whole; /* to be solved whole */
    size_t whole_count;
} Question;

/* Appends to the translator's fresh equations. Returns the one that answers the goal, if any. */
Disjunction *translate(Translator *translator, const Question *question);

/* The same for all of a predicate, but only to be shown: none is left fresh. */
const Equation *translate_to_show(Translator *translator, const Predicate *predicate);

#endif
