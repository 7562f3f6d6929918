/* The executables of -o. One is a copy of this command, followed by its settings and its packed
 * program, which it finds there when it starts. */
#ifndef OODDL_CLI_SOUFFLE_EXECUTABLE_H
#define OODDL_CLI_SOUFFLE_EXECUTABLE_H

#include "cli/souffle/request.h"

/* Strings one after another: settings for request_set, an empty one, and the pack. */
typedef struct {
    char *strings; /* null if the running executable is the command itself; else to be freed */
    size_t setting_count;
} Payload;

/* Both report a failure themselves. */
ooddl_status executable_write(const Request *request, const char *pack);
ooddl_status executable_read_payload(Payload *payload);

#endif
