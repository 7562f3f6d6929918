/* Brings an engine to the state that the options describe. Failures are reported. */
#ifndef OODDL_CLI_OPTIONS_SETUP_H
#define OODDL_CLI_OPTIONS_SETUP_H

#include "cli/options/options.h"

size_t setup_memory_limit(const Options *options);
/* Those of ooddl_compile. */
unsigned setup_flags(const Options *options);
/* Limits, strategies and the form of files. */
ooddl_status setup_engine(ooddl_engine *engine, const Options *options);
/* Adds the programs and fact directories, and compiles. */
ooddl_status setup_program(ooddl_engine *engine, const Options *options);

#endif
