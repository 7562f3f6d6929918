/* What the tab key does. */
#ifndef OODDL_CLI_PROMPT_COMPLETION_H
#define OODDL_CLI_PROMPT_COMPLETION_H

#include <stdio.h>

#include "cli/output/buffer.h"
#include "ooddl.h"

/* Given the line up to the cursor, finds what must come next. If there is a choice right away, it
 * lists the choices on the screen and returns true. */
bool complete_line(ooddl_engine *engine, const char *typed, Buffer *addition, FILE *screen);

#endif
