/* Messages on standard error. */
#ifndef OODDL_CLI_MESSAGES_H
#define OODDL_CLI_MESSAGES_H

#include "ooddl.h"

/* The command's own errors. Each returns the status, for its caller to pass on. */
ooddl_status complain(ooddl_status status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
ooddl_status complain_of_memory(void);

/* An error or warning of the library. */
void relay_message(const char *message);

#endif
