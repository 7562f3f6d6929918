/* The reports of --stats and --profile, on standard error. */
#ifndef OODDL_CLI_STATS_H
#define OODDL_CLI_STATS_H

#include "cli/options.h"

/* Prints nothing if no program was compiled. */
void stats_print(ooddl_engine *engine, const Options *options);
void profile_print(ooddl_engine *engine);

#endif
