/* OODL's loops, when a pass has no result. A loop is a helper that lists its states, each from the
 * one before, and its user tests the loop's condition again to pick the last. So the user fails at
 * that test, though the fault lies in the pass.
 */
#ifndef OODDL_EXPLAIN_WHY_NOT_LOOP_H
#define OODDL_EXPLAIN_WHY_NOT_LOOP_H

#include "explain/inquiry.h"

/* The atom of the loop whose condition this literal of the rule tests again, or null. */
const Literal *loop_tested_by(const Rule *rule, uint32_t index);
/* In a rule that makes a pass of a loop, the atom of the state before it; else null. */
const Literal *loop_previous_state(const Rule *rule);
/* The state from which no pass leads on, or null. `call` has only the loop's inputs. */
const Value *loop_last_state(Inquiry *inquiry, const Predicate *loop, const Value *call);

#endif
