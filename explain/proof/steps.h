/* Proofs as the steps of ooddl.h, which outlive the inquiry. */
#ifndef OODDL_EXPLAIN_PROOF_STEPS_H
#define OODDL_EXPLAIN_PROOF_STEPS_H

#include "explain/inquiry.h"
#include "ooddl.h"

/* These allocate in `heap`, and leave the step without children. */
ooddl_step step_of_literal(Heap *heap, ValueStore *values, const Rule *rule, const Literal *literal,
                           const Value *variables);
ooddl_step step_of_tuple(Heap *heap, ValueStore *values, const Predicate *predicate,
                         const Value *tuple);

/* Of the query's first answer; false if it has none. A negation or an aggregate has no children. */
bool steps_prove(Inquiry *inquiry, Heap *heap, ooddl_step *answer);

#endif
