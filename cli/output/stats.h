/* The reports of --stats and --profile. */
#ifndef OODDL_CLI_OUTPUT_STATS_H
#define OODDL_CLI_OUTPUT_STATS_H

#include "cli/options/options.h"

/* Whether boolean variables were counted, which only bes does. */
bool stats_have_variables(const ooddl_report *report);
void stats_print(FILE *file, const ooddl_report *report, const Options *options);
void profile_print(FILE *file, ooddl_engine *engine);

#endif
