/* The rules of a rule value, as one would write them at top level.
 *
 * Compiled, they pass their sets along in a steady column, so that the planner knows nothing of
 * those sets and each table has a column more. A *specialization* is a copy without that column,
 * in which each predicate that lists a set is one of facts. A nested session runs it: see
 * plugins/nested/nest.h. A copy has the index of its original, and the program's own predicates are
 * read as they are.
 */
#ifndef OODDL_BES_CATALOG_SPECIALIZE_H
#define OODDL_BES_CATALOG_SPECIALIZE_H

#include "datalog/program.h"

#define WHOLE_INPUT UINT32_MAX

typedef struct Specializer Specializer;

typedef struct {
    const Predicate *predicate; /* the copy whose facts are the set's elements */
    uint32_t part;              /* of the steady input, or WHOLE_INPUT */
} SetUse;

typedef struct Specialization Specialization;

/* Gives the answers of `rules->predicate` for the sets in `input`. */
typedef void NestedSolve(ooddl_host *host, const Specialization *rules, Value input,
                         const Value *arguments, ooddl_sink *sink);

struct Specialization {
    const Predicate *predicate; /* has the other columns of the original */
    uint32_t family;            /* the same for those that share derived predicates */
    uint32_t width;             /* of the input, if that is a tuple of sets; else zero */
    VECTOR(SetUse) sets;
    VECTOR(const Predicate *) facts; /* those of the program that it reads */
    bool has_fixed_part;             /* it needs derived predicates that depend on no set */
    NestedSolve *solve;
};

Specializer *specializer_create(Heap *heap, ValueStore *values, NestedSolve *solve);

/* Null unless the predicate has a hidden steady column, and its rules do nothing with that but pass
 * the sets on and list them. Null too if they call a function that has rule values of its own, or
 * if its answers are not plain true tuples. */
const Specialization *specialize(Specializer *specializer, const Predicate *predicate);

#endif
