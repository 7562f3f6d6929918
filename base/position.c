#include "base/position.h"

#include <assert.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/utf8.h"

enum {
    EXCERPT_REACH = 100 /* bytes of a long line shown on each side of the caret */
};

Location source_locate(Position position) {
    assert(position.source);
    const Source *source = position.source;
    Location location = {source->lines_before + 1, 1, source->text, 0};
    for (size_t i = 0; i < position.offset && i < source->length; i++) {
        if (source->text[i] == '\n')
            location = (Location){location.line + 1, 1, source->text + i + 1, 0};
        else if (!utf8_continues(source->text[i]))
            location.column++;
    }
    size_t rest = source->length - (size_t)(location.line_text - source->text);
    const char *end = memchr(location.line_text, '\n', rest);
    location.line_length = end ? (size_t)(end - location.line_text) : rest;
    if (location.line_length && location.line_text[location.line_length - 1] == '\r')
        location.line_length--;
    return location;
}

/* The part of the line around byte `caret`, and the blanks that lead up to that byte. */
static void excerpt(Location location, size_t caret, char *line, char *margin) {
    size_t start = caret > EXCERPT_REACH ? caret - EXCERPT_REACH : 0;
    size_t end = caret + EXCERPT_REACH;
    if (end > location.line_length)
        end = location.line_length;
    while (start < end && utf8_continues(location.line_text[start]))
        start++;
    while (end > start && end < location.line_length && utf8_continues(location.line_text[end]))
        end--;
    for (size_t i = start; i < end; i++) {
        char byte = location.line_text[i];
        bool control = (unsigned char)byte < ' ' && byte != '\t';
        *line++ = (char)(control ? '?' : byte);
        if (i < caret && !utf8_continues(byte))
            *margin++ = byte == '\t' ? '\t' : ' ';
    }
    *line = *margin = '\0';
}

void source_format_message(char *message, size_t capacity, Position position, const char *severity,
                           const char *cause) {
    if (!position.source) {
        snprintf(message, capacity, "%s: %s", severity, cause);
        return;
    }
    Location location = source_locate(position);
    char line[2 * EXCERPT_REACH + 1];
    char margin[EXCERPT_REACH + 1];
    excerpt(location, position.offset - (size_t)(location.line_text - position.source->text), line,
            margin);
    int headline = (int)strcspn(cause, "\n");
    snprintf(message, capacity, "%s:%zu:%zu: %s: %.*s\n  %s\n  %s^%s", position.source->name,
             location.line, location.column, severity, headline, cause, line, margin,
             cause + headline);
}
