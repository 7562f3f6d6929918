/* What the command line of ooddl-souffle, or of an executable that it made, asks for. */
#ifndef OODDL_CLI_SOUFFLE_REQUEST_H
#define OODDL_CLI_SOUFFLE_REQUEST_H

#include "cli/options/options.h"

typedef enum {
    TASK_RUN,
    TASK_CHECK,
    TASK_SHOW_GRAPH,
    TASK_HELP,
    TASK_VERSION
} Task;

typedef struct {
    Options options; /* comes first, so that a pointer to it leads back here */
    Task task;
    const char *fact_directory; /* null unless given, as is the output directory */
    uint64_t word_size;
    const char *pack; /* the program, if this executable holds one; or null */

    /* What to write. With any of these, the program is run only if `runs_too`. */
    const char *executable, *source_file, *source_directory;
    bool runs_too;

    const char *profile_file;
    bool is_legacy, excuses_missing, is_quiet, is_verbose, explains, skips_preprocessor;
    Words owned; /* to be freed with it */
} Request;

static inline bool request_writes_program(const Request *request) {
    return request->executable || request->source_file || request->source_directory;
}

#endif
