/* Proofs and graphs. Evaluation records nothing for them: they are found by asking a strategy
 * further goals, so a proof is the same under every strategy.
 */
#ifndef OODDL_EXPLAIN_EXPLAIN_H
#define OODDL_EXPLAIN_EXPLAIN_H

#include "explain/inquiry.h"

/* Appends whole lines: a text tree, one JSON object, or one DOT graph. Scratch memory comes from a
 * child of `heap`. */
void explain(Heap *heap, const ExplainRequest *request, Text *output);
/* Calls `body` with an inquiry, whose memory lasts until that returns. */
void explain_with(Heap *heap, const ExplainRequest *request,
                  void (*body)(Inquiry *inquiry, void *data), void *data);

#endif
