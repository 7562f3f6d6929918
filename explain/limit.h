/* The limit on the size of a graph or a proof. */
#ifndef OODDL_EXPLAIN_LIMIT_H
#define OODDL_EXPLAIN_LIMIT_H

#include "explain/request.h"

/* Whether an output of this many nodes may have no more. */
static inline bool is_past_limit(const ExplainRequest *request, size_t node_count) {
    return request->max_nodes > 0 && node_count >= request->max_nodes;
}

/* How many of a node's children to show. If they cannot all fit, a few leave room for their own. */
size_t children_to_show(const ExplainRequest *request, size_t node_count, size_t child_count);

/* Says where the output was cut, and how to change that. */
void text_add_cut_notice(Text *text, const ExplainRequest *request);

#endif
