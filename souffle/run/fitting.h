/* Holds the constants of an edit to the types that a file's cells are read by. */
#ifndef OODDL_SOUFFLE_RUN_FITTING_H
#define OODDL_SOUFFLE_RUN_FITTING_H

#include "souffle/model.h"

/* The value with its floats rounded, or NO_VALUE if the type has no such value. */
Value fit_value(const Model *model, Heap *heap, const SouffleType *type, Value value);
/* Rounds the numbers that stand for floats. The constant is nested no deeper than text may be. */
void fit_constant(const Model *model, Heap *heap, const Declared *relation, size_t column,
                  Term *constant);

#endif
