/* The life of a command's engine. */
#ifndef OODDL_CLI_EVALUATION_H
#define OODDL_CLI_EVALUATION_H

#include "cli/options/options.h"

/* Calls `work` on a new engine, which shows its progress and stops at a signal. */
ooddl_status evaluate(const Options *options,
                      ooddl_status (*work)(ooddl_engine *engine, const Options *options));
/* So that a run that reached a limit still gets its statistics. */
void evaluation_lift_limits(ooddl_engine *engine, ooddl_status status);

#endif
