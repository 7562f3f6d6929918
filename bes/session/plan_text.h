/* The net as text, for --emit=plan. */
#ifndef OODDL_BES_SESSION_PLAN_TEXT_H
#define OODDL_BES_SESSION_PLAN_TEXT_H

#include "bes/session/solver.h"

const char *solver_describe_plan(void *state, const ooddl_goal *goal);

#endif
