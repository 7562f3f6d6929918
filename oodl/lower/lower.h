/* From the typed tree to rules. */
#ifndef OODDL_OODL_LOWER_LOWER_H
#define OODDL_OODL_LOWER_LOWER_H

#include "oodl/tree.h"

/* Adds a predicate for each top-level function, all that those need, and the main's query. */
void lower_tree(const Tree *tree, Syntax *syntax);

#endif
