/* Proofs and graphs. Evaluation records nothing for them: they are found by asking a strategy
 * further goals, so a proof is the same under every strategy.
 */
#ifndef OODDL_EXPLAIN_EXPLAIN_H
#define OODDL_EXPLAIN_EXPLAIN_H

#include "explain/request.h"

/* Appends whole lines: a text tree, one JSON object, or one DOT graph. Scratch memory comes from a
 * child of `heap`. */
void explain(Heap *heap, const ExplainRequest *request, Text *output);

#endif
