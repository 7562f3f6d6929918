/* A different number for each string and term, which does not depend on the order of evaluation.
 *
 * Strings that were listed beforehand count from zero. Any other value's number is a hash of its
 * text, moved on only if another value has taken it.
 */
#ifndef OODDL_SOUFFLE_RUNTIME_ORDINALS_H
#define OODDL_SOUFFLE_RUNTIME_ORDINALS_H

#include "datalog/functions/evaluator.h"

extern const FunctionTable ordinal_functions;

/* Numbers those of the values that are strings and have no number yet. */
void ordinals_list(Evaluator *evaluator, const Value *values, size_t count);

/* The value is a string or a term. */
uint32_t ordinal_of(Evaluator *evaluator, Value value);
/* NO_VALUE if no value has that number yet. */
Value ordinal_value(const Evaluator *evaluator, int64_t ordinal);

#endif
