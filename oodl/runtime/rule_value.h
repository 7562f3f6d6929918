/* OODL's rule values at run time, and the built-in functions on them.
 *
 * One is the term #rules({(key, rows), ...}), a map from keys to sets. A key stands for some rules
 * or for the facts of one predicate; what it means, only the compiler knows.
 */
#ifndef OODDL_OODL_RUNTIME_RULE_VALUE_H
#define OODDL_OODL_RUNTIME_RULE_VALUE_H

#include "datalog/functions/functions.h"

Value rule_value_functor(ValueStore *values);
/* The set of its pairs, or NO_VALUE if it is no rule value. */
Value rule_value_entries(ValueStore *values, Value value);

/* oodl_rules(Key, Rows) */
Value rule_value_create(const Application *application);
/* oodl_compose(A, B) unites the sets of each key. */
Value rule_value_compose(const Application *application);
/* oodl_rows(Rules, Keys) is the union of the sets of those keys. */
Value rule_value_rows(const Application *application);
/* oodl_fit(Rules, ((Least, Most), ...)) is the place of the first pair of sets that the keys lie
 * between. It is an error if there is none. */
Value rule_value_fit(const Application *application);
/* oodl_solution(Rules, ((Keys, Key, Rows), ...)) has each (Key, Rows) of whose Keys Rules has any.
 */
Value rule_value_solution(const Application *application);

#endif
