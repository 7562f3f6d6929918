/* Functions on numbers of 32 bits and on strings of bytes, with the results that Soufflé gives. */
#ifndef OODDL_SOUFFLE_RUNTIME_WORD_FUNCTIONS_H
#define OODDL_SOUFFLE_RUNTIME_WORD_FUNCTIONS_H

#include "datalog/functions/evaluator.h"

extern const FunctionTable word_functions;

#endif
