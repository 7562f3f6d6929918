/* Functions on numbers of 32 or 64 bits and on strings of bytes, with Soufflé's results. */
#ifndef OODDL_SOUFFLE_RUNTIME_WORD_FUNCTIONS_H
#define OODDL_SOUFFLE_RUNTIME_WORD_FUNCTIONS_H

#include "datalog/functions/evaluator.h"

extern const FunctionTable word_functions;
/* It needs that table too, and goes before it, since both have a `stride`. */
extern const FunctionTable wide_word_functions;

#endif
