/* Gathers the lines of standard input, a terminal or not, into inputs. */
#ifndef OODDL_CLI_PROMPT_READING_READER_H
#define OODDL_CLI_PROMPT_READING_READER_H

#include "cli/prompt/reading/editor.h"

typedef struct {
    FILE *screen;   /* where a person reads, or null */
    Editor *editor; /* or null, for lines as they come */
    Buffer line;
    bool holds_line;     /* that was read, but belongs to the next input */
    bool follows_return; /* so a line feed now belongs to the last line's end */
    bool has_ended;
    int error; /* the errno that ended it, if one did */
} InputReader;

void reader_open(InputReader *reader, Completer completer);
void reader_close(InputReader *reader);
/* Replaces the text by the next input, which is more than blanks and comments. False at the end. */
bool reader_next(InputReader *reader, Buffer *input);

#endif
