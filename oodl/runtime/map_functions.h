/* The searches of the prelude's Map. As rules, each step down a tree would be a tabled call.
 *
 * A map is a search tree whose nodes form a heap by the hash codes of their keys (a treap). So its
 * shape depends only on its keys, and maps with the same entries are one value. These functions
 * take and give whole nodes. Only OODL makes a first node and reads its fields, so the checker
 * still sees where keys and values flow.
 */
#ifndef OODDL_OODL_RUNTIME_MAP_FUNCTIONS_H
#define OODDL_OODL_RUNTIME_MAP_FUNCTIONS_H

#include "datalog/functions/evaluator.h"

extern const FunctionTable map_functions;

#endif
