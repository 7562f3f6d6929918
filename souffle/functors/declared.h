/* What a program's `.functor` declarations give to rules: `@f`, and for one of two arguments also
 * `@@f(Start, Matches)`. That folds it over the last parts of a set's tuples, taken in order. */
#ifndef OODDL_SOUFFLE_FUNCTORS_DECLARED_H
#define OODDL_SOUFFLE_FUNCTORS_DECLARED_H

#include "souffle/model.h"

/* One whose types are wrong gets an objection, and does no more harm unless it is called. */
void declare_functors(Model *model, Syntax *syntax);
/* For a call of `@f` or `@@f`. Fails unless the functor is sound and takes so many arguments. */
const DeclaredFunctor *functor_called(const Model *model, const Node *call);
/* Frees what stateful functors keep outside the heap. */
void close_functors(const Model *model);

#endif
