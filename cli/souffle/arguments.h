/* Reads Soufflé's command line, and that of the executables that it compiles. */
#ifndef OODDL_CLI_SOUFFLE_ARGUMENTS_H
#define OODDL_CLI_SOUFFLE_ARGUMENTS_H

#include "cli/souffle/request.h"

/* These report a wrong call themselves. Release the request whatever the status. */
ooddl_status request_start(Request *request, size_t most_arguments);
ooddl_status request_read(Request *request, int count, char *const *arguments);
ooddl_status request_read_for_executable(Request *request, int count, char *const *arguments);
/* Takes one long option of ooddl-souffle, as NAME or NAME:VALUE, without dashes. As in Soufflé, a
 * name that it does not know has no effect. The setting must last. */
ooddl_status request_set(Request *request, const char *setting);
void request_release(Request *request);

void request_print_help(const Request *request, const char *command);
void request_print_version(const Request *request);

#endif
