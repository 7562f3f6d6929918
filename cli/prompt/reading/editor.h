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

/* What the tab key does. Given the line up to the cursor, `complete` finds what must come next. It
 * returns whether it has listed some choices on the screen. */
typedef struct {
    bool (*complete)(ooddl_engine *engine, const char *typed, Buffer *addition, FILE *screen);
    ooddl_engine *engine;
} Completer;

/* Null if libedit is missing. */
Editor *editor_open(FILE *screen, Completer completer);
void editor_close(Editor *editor);
/* Adds the line to the buffer, without its line break. */
LineStatus editor_read(Editor *editor, const char *label, Buffer *line);

#endif
