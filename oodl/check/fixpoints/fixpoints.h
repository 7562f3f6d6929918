/* What the parts of the analysis of recursion share. */
#ifndef OODDL_OODL_CHECK_FIXPOINTS_FIXPOINTS_H
#define OODDL_OODL_CHECK_FIXPOINTS_FIXPOINTS_H

#include "oodl/tree.h"

/* descent.c. Whether the methods, which are one component, can never make a call that is already
 * under way, because some argument only ever moves one way. */
bool recursion_descends(Heap *scratch, MethodList members);

/* unions.c */

/* For a recursive method that gives a set or a Boolean: spares it the need for recursive sets as
 * values, where it only unites them, and marks the locals that are `kept`. */
void simplify_unions(Tree *tree, Heap *scratch, Method *method);
/* See Method. Those that it calls have been decided. */
bool method_extends_set(Heap *scratch, const Method *method);

/* polarity.c. Gives each call and test in the method its `growth`. */
void mark_growth(const Tree *tree, Heap *scratch, Method *method);

#endif
