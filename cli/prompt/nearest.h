/* The name that a mistyped one was meant to be. */
#ifndef OODDL_CLI_PROMPT_NEAREST_H
#define OODDL_CLI_PROMPT_NEAREST_H

#include <stddef.h>

typedef struct {
    const char *typed;
    size_t length;
    size_t slips;     /* a name must be nearer than this */
    const char *name; /* the nearest so far, or null */
} Nearest;

/* A slip is a letter missed, added, wrong, or swapped with the next. Case does not count. */
void nearest_consider(Nearest *nearest, const char *name);

#endif
