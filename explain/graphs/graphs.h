/* The graphs other than a proof's. In each, an edge points at what its source needs. */
#ifndef OODDL_EXPLAIN_GRAPHS_GRAPHS_H
#define OODDL_EXPLAIN_GRAPHS_GRAPHS_H

#include "explain/inquiry.h"

void deps_graph_write(Heap *heap, const ExplainRequest *request, Text *output);
void calls_graph_write(Inquiry *inquiry, Text *output);
void bes_graph_write(Inquiry *inquiry, Text *output);

#endif
