/* Reads lines at a terminal, with editing, history and completion. */
#ifndef OODDL_CLI_PROMPT_READING_EDITOR_H
#define OODDL_CLI_PROMPT_READING_EDITOR_H

#include <stdio.h>

#include "cli/output/buffer.h"
#include "ooddl.h"

typedef struct Editor Editor;

typedef enum {
    LINE_READ,
    LINE_CANCELLED, /* by Ctrl-C */
    LINE_NONE       /* the input has ended */
} LineStatus;

/* Null if libedit is missing. Completion asks the engine for names. */
Editor *editor_open(FILE *screen, ooddl_engine *engine);
void editor_close(Editor *editor);
/* Adds the line to the buffer, without its line break. */
LineStatus editor_read(Editor *editor, const char *label, Buffer *line);

#endif
