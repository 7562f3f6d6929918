/* How the parts of a flat rule other than its atoms read to the user. Compiled OODL threads
 * its heap, its count of objects and its monos through built-in functions; those are left out, or
 * put in the program's own terms.
 */
#ifndef OODDL_EXPLAIN_CONDITION_H
#define OODDL_EXPLAIN_CONDITION_H

#include "explain/inquiry.h"

/* False for a literal that only moves values about, which the atoms already show. */
bool condition_is_shown(const Inquiry *inquiry, const Rule *rule, const Literal *literal,
                        const Value *variables);
/* Whether it reads or writes a field or a mono. The text does not name which, so its place must. */
bool condition_is_access(const Literal *literal);
/* For one that is shown or has failed. All but its result must have values. */
void text_add_condition(Text *text, const Inquiry *inquiry, const Rule *rule,
                        const Literal *literal, const Value *variables);

/* A variable that stands in a hidden column, or numbers a new object. */
bool is_state(ValueStore *values, const Rule *rule, Argument argument);
/* Whether a predicate is folded into its user: it is a helper, or the same function with its
 * state. */
bool is_part_of(const Predicate *predicate, const Predicate *user);
/* A helper that computes nothing but a compiler's state. */
bool is_bookkeeping(const Predicate *predicate);
/* It says only that a method which gives a set ran to its end, and changed nothing. Where it holds,
 * the proofs of the set's elements show the same steps. */
bool is_mere_wait(const Predicate *predicate);

/* Whether the value, which may be NO_VALUE, is that Boolean of OODL. */
bool is_boolean(const ValueStore *values, Value value, bool truth);

#endif
