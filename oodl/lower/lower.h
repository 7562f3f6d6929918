/* From the typed tree to rules. */
#ifndef OODDL_OODL_LOWER_LOWER_H
#define OODDL_OODL_LOWER_LOWER_H

#include "oodl/tree.h"

/* Adds a predicate for each top-level function, all that those need, and the main's query. */
void lower_tree(const Tree *tree, Syntax *syntax);

/* Makes a call of a main bind its result variables to OODL's own values, which print as OODL writes
 * them. One variable may then stand for a whole tuple, or (). */
void adapt_main_call(Heap *heap, const Method *main, Formula *call);

#endif
