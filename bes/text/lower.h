/* From a written equation to rules, which know only least fixpoints, ∃ and stratified negation.
 *
 * A greatest fixpoint is the complement of a least one. For `x(S) ν= F`, a helper `not x` holds the
 * least solution of ¬F, with each x of the block in F read as ¬`not x`. Then x is F, read so too.
 *
 * `∀T . A ⇒ B` is the negation of a counterexample, unless B is of the equation's own block. Then
 * see bes/text/universal.h.
 */
#ifndef OODDL_BES_TEXT_LOWER_H
#define OODDL_BES_TEXT_LOWER_H

#include "bes/text/formula.h"

/* The blocks have been found. */
void lower_equation(WrittenSystem *system, WrittenEquation *equation);

#endif
