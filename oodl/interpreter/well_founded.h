/* The well-founded model, as Van Gelder's alternating fixpoint. Each step is a least model whose
 * negations read the one before. The first takes every negation to hold, and so has too many rows.
 * The next has too few, and so on, until those that have too few stop growing.
 */
#ifndef OODDL_OODL_INTERPRETER_WELL_FOUNDED_H
#define OODDL_OODL_INTERPRETER_WELL_FOUNDED_H

#include "oodl/interpreter/least_model.h"

/* As model_rows, for any predicate. The model is that of the two-valued ones. */
FoundedRows founded_rows(LeastModel *model, const Predicate *predicate, const Value *call);

#endif
