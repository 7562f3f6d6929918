/* Does what a request asks of an engine. */
#ifndef OODDL_CLI_SOUFFLE_TASKS_H
#define OODDL_CLI_SOUFFLE_TASKS_H

#include "cli/souffle/request.h"

/* The options are those of a Request. Every failure has been reported by the time it returns. */
ooddl_status tasks_run(ooddl_engine *engine, const Options *options);

#endif
