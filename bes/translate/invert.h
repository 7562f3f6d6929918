/* Passing a call's values through the arithmetic of a head.
 *
 * Called with its first column bound, `p(X + 1, Y) :- q(X, Y)` would need all of q. Where that is
 * exact, the rule also gets `X = A - 1`, so that q is called with X bound. The rule's own literals
 * stay, and reject what the inverse gives for a value that no operand leads to.
 */
#ifndef OODDL_BES_TRANSLATE_INVERT_H
#define OODDL_BES_TRANSLATE_INVERT_H

#include "bes/translate/translator.h"

/* The rule itself, or one with more literals in the procedure's heap. */
const Rule *invert_head(const Translator *translator, const Disjunction *equation,
                        const Rule *rule);

#endif
