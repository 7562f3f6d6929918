/* The net as text, for --emit=plan. */
#ifndef OODDL_NET_COMPILE_DESCRIBE_H
#define OODDL_NET_COMPILE_DESCRIBE_H

#include "base/text/text.h"
#include "bes/session/solver.h"

/* If `ends` is not null, it gets the length of the text after each conjunct. */
void describe_join(Text *text, const Join *join, size_t *ends);

const char *solver_describe_plan(void *state, const ooddl_goal *goal);

#endif
