#ifndef OODDL_CLI_SOUFFLE_EXPLAIN_COMMANDS_H
#define OODDL_CLI_SOUFFLE_EXPLAIN_COMMANDS_H

#include "cli/output/output.h"

/* Carries out the commands of -t explain from standard input. One that fails is reported, and the
 * rest go on; only a failure to write is passed on. */
ooddl_status explain_commands_run(ooddl_engine *engine, OutputFile *standard);

#endif
