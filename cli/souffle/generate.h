/* The C++ file of -g and -G: the packed program, for the headers in include/souffle/ooddl/. */
#ifndef OODDL_CLI_SOUFFLE_GENERATE_H
#define OODDL_CLI_SOUFFLE_GENERATE_H

#include "cli/souffle/request.h"

/* Reports a failure itself. */
ooddl_status generate_sources(ooddl_engine *engine, const Request *request, const char *pack);

#endif
