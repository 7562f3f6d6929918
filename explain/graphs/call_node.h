/* How a call is drawn. */
#ifndef OODDL_EXPLAIN_GRAPHS_CALL_NODE_H
#define OODDL_EXPLAIN_GRAPHS_CALL_NODE_H

#include "explain/dot.h"
#include "explain/inquiry.h"

Tint count_tint(AnswerCount count);
/* Such as "true, 3 answers". */
const char *describe_answers(Inquiry *inquiry, AnswerCount count, bool ground);
/* Its text, its truth and its number of answers. */
DotNode call_node(Inquiry *inquiry, const Predicate *predicate, const Value *arguments);

#endif
