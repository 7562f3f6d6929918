/* Messages on standard error. */
#ifndef OODDL_CLI_TERMINAL_MESSAGES_H
#define OODDL_CLI_TERMINAL_MESSAGES_H

#include "ooddl.h"

/* For a command other than ooddl-query. The name must last. */
void messages_name_command(const char *name);

/* The command's own errors. Each returns the status, for its caller to pass on. */
ooddl_status complain(ooddl_status status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
ooddl_status complain_of_memory(void);

/* An error or warning of the library. */
void relay_message(const char *message);
/* Reports the failure of a call on the engine, and passes its status on. */
ooddl_status checked(const ooddl_engine *engine, ooddl_status status);

/* Sends all of these to `take` in place of standard error, until called with a null. */
void messages_divert(void (*take)(void *data, const char *message), void *data);
/* On standard error, diverted or not. */
void print_message(const char *message);

#endif
