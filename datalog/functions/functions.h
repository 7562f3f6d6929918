/* Built-in functions, aggregates and lattice joins: the one place that gives them meaning. */
#ifndef OODDL_DATALOG_FUNCTIONS_FUNCTIONS_H
#define OODDL_DATALOG_FUNCTIONS_FUNCTIONS_H

#include "datalog/functions/evaluator.h"

#define ANY_ARITY UINT32_MAX

/* Null if there is none. */
const Function *function_find(Extensions extensions, const char *name, uint32_t arity);

/* Whether it may be tried on any values: it cannot end the run, and depends on them alone. */
bool function_is_pure(const Function *function);

/* From one operand a tuple; a count does not read them. NO_VALUE if there is no result, as for the
 * minimum of nothing. The order of the operands does not matter. */
Value aggregate_apply(Evaluator *evaluator, const Literal *literal, const Value *operands,
                      size_t count);

/* Joins `count` derived values, at least one, into `old`, which is NO_VALUE for a key's first. The
 * lattice is a built-in one. A value that is not of the lattice is an error. */
Value lattice_join(Evaluator *evaluator, const Predicate *predicate, Value old, const Value *added,
                   size_t count);
/* Whether `part` is an interval within `whole`, which is known to be one. */
bool interval_covers(const Evaluator *evaluator, Value whole, Value part);

#endif
