/* Functions that compiled OODL calls, for its heap and its monos.
 *
 * Both are persistent maps made of interned tuples: a trie on the key's word, lowest digit first.
 * A node is empty, a pair (key, value), or a branch; a pair lies as high as it can. So equal maps
 * are one value, and an update interns one node a level.
 */
#ifndef OODDL_OODL_RUNTIME_STATE_FUNCTIONS_H
#define OODDL_OODL_RUNTIME_STATE_FUNCTIONS_H

#include "datalog/functions/evaluator.h"

extern const FunctionTable state_functions;

#endif
