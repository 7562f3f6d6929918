/* Reads and checks the command line. */
#ifndef OODDL_CLI_OPTIONS_COMMAND_LINE_H
#define OODDL_CLI_OPTIONS_COMMAND_LINE_H

#include <stdio.h>

#include "cli/options/options.h"

/* Reports a wrong call itself. Release the options whatever the status. */
ooddl_status options_read(Options *options, int count, char *const *arguments);
void options_release(Options *options);
void options_print_help(FILE *file);

#endif
