/* Rules for `∀T . guard ⇒ consequence`.
 *
 * If the consequence reads the recursion that the formula is part of, a negation of counterexamples
 * would not be stratified. So the guard's values are put in order, and walked: the consequence
 * holds up to a value if it holds there and up to the value before. That takes one step for each.
 */
#ifndef OODDL_BES_TEXT_UNIVERSAL_H
#define OODDL_BES_TEXT_UNIVERSAL_H

#include "bes/text/formula.h"

typedef struct {
    Syntax *syntax;
    WrittenEquation *equation; /* that it is part of */
    Position position;
    TermList context;   /* the variables that it shares with the rest of that */
    TermList variables; /* those of its own that the consequences have */
    FormulaList guard;
    VECTOR(FormulaList) consequences; /* any one will do; with none, the guard must never hold */
} Universal;

/* Adds helpers, and returns the formula that stands for it. */
Formula *universal_define(const Universal *universal);

/* A predicate with so many input columns, and then so many others. */
void declare_with_inputs(Syntax *syntax, const char *name, const char *label, Position position,
                         size_t inputs, size_t others);

#endif
