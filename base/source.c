#include "base/source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

enum {
    EXCERPT_REACH = 100 /* bytes of a long line shown on each side of the caret */
};

Source *source_create(Heap *heap, const char *name, const char *text, size_t length) {
    if (length >= UINT32_MAX)
        fail(heap->context, STATUS_ERROR, "%s: a program must be smaller than 4 GiB", name);
    Source *source = NEW(heap, Source);
    source->name = heap_string(heap, name, strlen(name));
    source->text = heap_string(heap, text, length);
    source->length = length;
    return source;
}

typedef struct {
    int descriptor;
    int error;
    Text text;
} Reading;

static void read_all(void *data) {
    Reading *reading = data;
    char block[1 << 16];
    for (;;) {
        ssize_t count = read(reading->descriptor, block, sizeof block);
        if (count == 0)
            return;
        if (count < 0 && errno != EINTR) {
            reading->error = errno;
            return;
        }
        if (count > 0)
            text_append(&reading->text, block, (size_t)count);
        context_poll(reading->text.heap->context);
    }
}

Source *source_read(Heap *heap, const char *path, Position cause) {
    bool standard_input = strcmp(path, "-") == 0;
    Reading reading = {standard_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC), 0,
                       text_create(heap)};
    if (reading.descriptor < 0)
        fail_at(heap->context, cause, "cannot read %s: %s", path, strerror(errno));
    Status status = context_protect(heap->context, read_all, &reading);
    if (!standard_input)
        close(reading.descriptor);
    if (status != STATUS_OK)
        context_rethrow(heap->context);
    if (reading.error)
        fail_at(heap->context, cause, "cannot read %s: %s", path, strerror(reading.error));
    const char *text = text_string(&reading.text);
    size_t mark = strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    Source *source = source_create(heap, standard_input ? "<stdin>" : path, text + mark,
                                   reading.text.length - mark);
    text_release(&reading.text);
    return source;
}

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

Location source_locate(Position position) {
    const Source *source = position.source;
    Location location = {source->lines_before + 1, 1, source->text, 0};
    for (size_t i = 0; i < position.offset && i < source->length; i++) {
        if (source->text[i] == '\n')
            location = (Location){location.line + 1, 1, source->text + i + 1, 0};
        else if (!continues_character(source->text[i]))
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
    while (start < end && continues_character(location.line_text[start]))
        start++;
    while (end > start && end < location.line_length &&
           continues_character(location.line_text[end]))
        end--;
    for (size_t i = start; i < end; i++) {
        char byte = location.line_text[i];
        bool control = (unsigned char)byte < ' ' && byte != '\t';
        *line++ = (char)(control ? '?' : byte);
        if (i < caret && !continues_character(byte))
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
