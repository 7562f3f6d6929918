/* The fixpoint interpreter: it runs the typed tree as it stands, and iterates each call that meets
 * itself until its result is stable. It is naive on purpose, and shares nothing with the lowering,
 * so that compiled code can be checked against it.
 */
#ifndef OODDL_OODL_INTERPRETER_INTERPRETER_H
#define OODDL_OODL_INTERPRETER_INTERPRETER_H

#include "datalog/compile/compile.h"
#include "oodl/interpreter/host.h"

/* Answers the program's main, or a query that is one call of a top-level function. Any other query,
 * and any use of a predicate that has rules, is an error. Work is done in children of `heap`. */
void interpret(const InterpreterHost *host, Heap *heap, const Query *query,
               const CompiledQuery *compiled, ooddl_sink *sink);

#endif
