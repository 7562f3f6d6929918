/* Running Maude as a child process. It is fed through a socket, so there is no file to remove. */
#ifndef OODDL_MAUDE_PROCESS_H
#define OODDL_MAUDE_PROCESS_H

#include <sys/types.h>

#include "arena.h"

/* What must be given back if the host jumps out of process_run. */
typedef struct {
    pid_t id;   /* or zero */
    int socket; /* or -1 */
} Process;

#define NO_PROCESS ((Process){0, -1})

/* The path of the command. Fails, saying what to install, if there is none. */
const char *find_maude(Arena *arena);
/* All that Maude prints, on either stream, when given this input. Fails unless it exits with 0. */
ArenaText process_run(Process *process, const char *path, ArenaText input,
                      const ooddl_predicate *growing);
/* Kills and reaps the child, if there is one. */
void process_stop(Process *process);

/* Ends the run, quoting the first line of `output` if it has any. */
void fail_with_output(Arena *arena, const char *cause, const char *output);

#endif
