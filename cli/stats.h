/* The report of --stats. */
#ifndef OODDL_CLI_STATS_H
#define OODDL_CLI_STATS_H

#include "cli/options.h"

/* On standard error. Prints nothing if no program was compiled. */
void stats_print(ooddl_engine *engine, const Options *options);

#endif
