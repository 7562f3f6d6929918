/* Places in text that users wrote, and messages that point at them. */
#ifndef OODDL_BASE_POSITION_H
#define OODDL_BASE_POSITION_H

#include <stddef.h>

#include "ooddl_program.h"

typedef ooddl_position Position;
#define NO_POSITION ((Position){NULL, 0})

typedef ooddl_source Source;
struct ooddl_source {
    const char *name;
    const char *text; /* followed by a zero byte */
    size_t length;
    size_t lines_before; /* for an excerpt, such as one line of a file */
};

typedef struct {
    size_t line;   /* from 1 */
    size_t column; /* from 1, in characters */
    const char *line_text;
    size_t line_length; /* without its line end */
} Location;

/* Takes time linear in the offset. The position must have a source. */
Location source_locate(Position position);
void source_format_message(char *message, size_t capacity, Position position, const char *severity,
                           const char *cause);

#endif
