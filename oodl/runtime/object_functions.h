/* Functions that compiled OODL calls, for objects, Booleans, errors and rule values. */
#ifndef OODDL_OODL_RUNTIME_OBJECT_FUNCTIONS_H
#define OODDL_OODL_RUNTIME_OBJECT_FUNCTIONS_H

#include "datalog/functions/evaluator.h"

extern const FunctionTable object_functions;

#endif
