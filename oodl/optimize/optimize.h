/* Turns the lowered rules of one run into those that a person would write.
 *
 * Lowering follows the program's text: a predicate for each method, objects and the heap in its
 * columns, a test for each dispatch. In an analysis most of that is the same on every input. So it
 * is evaluated here, once, and what is left are joins of facts and monos, free of any order.
 */
#ifndef OODDL_OODL_OPTIMIZE_OPTIMIZE_H
#define OODDL_OODL_OPTIMIZE_OPTIMIZE_H

#include "oodl/lower/rules.h"
#include "oodl/tree.h"

typedef struct Optimizer Optimizer;
typedef VECTOR(LoweredPredicate *) LoweredPredicates;

/* `seed` has no clauses, and stands for the inputs of `root`. Whatever depends on it gets those as
 * further inputs, if it needs them. The lowered rules stay as they are. */
Optimizer *optimize_run(const Tree *tree, RuleSet *rules, LoweredPredicate *root,
                        LoweredPredicate *seed);
/* The monos that depend on themselves through a negation, an aggregate or a final value. */
LoweredPredicates optimizer_unstratified(Optimizer *optimizer, Heap *heap);
/* Gives the root's rules to `target`, and makes new predicates for what they call. */
void optimizer_export(Optimizer *optimizer, LoweredPredicate *target);
void optimizer_destroy(Optimizer *optimizer);

#endif
