/* How a boolean variable of the solver reads in a graph. A compiler's state is left out. */
#ifndef OODDL_EXPLAIN_GRAPHS_INSTANCE_TEXT_H
#define OODDL_EXPLAIN_GRAPHS_INSTANCE_TEXT_H

#include "bes/solve/instances.h"

/* Such as "∨ vP^bf(w, _)". */
const char *instance_title(Heap *heap, ValueStore *values, Instantiation instance);
/* What a conjunction reads next, with the values that are known. */
const char *instance_continuation(Heap *heap, ValueStore *values, Instantiation instance);

#endif
