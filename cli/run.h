/* Does what the options ask of an engine. */
#ifndef OODDL_CLI_RUN_H
#define OODDL_CLI_RUN_H

#include "cli/options/options.h"

/* Every failure has been reported by the time it returns. */
ooddl_status run_command(ooddl_engine *engine, const Options *options);

#endif
