/* A growing string. */
#ifndef OODDL_BASE_TEXT_TEXT_H
#define OODDL_BASE_TEXT_TEXT_H

#include <string.h>

#include "base/memory/heap.h"

typedef struct {
    Heap *heap;
    char *bytes;
    size_t length, capacity;
} Text;

Text text_create(Heap *heap);
void text_release(Text *text);

/* Room for `length` more bytes and a zero; returns where they go. */
char *text_reserve(Text *text, size_t length);

/* Adds `length` bytes for the caller to fill. */
static inline char *text_extend(Text *text, size_t length) {
    char *end = length < text->capacity - text->length ? text->bytes + text->length
                                                       : text_reserve(text, length);
    text->length += length;
    return end;
}

static inline void text_append(Text *text, const char *bytes, size_t length) {
    if (length)
        memcpy(text_extend(text, length), bytes, length);
}

static inline void text_add(Text *text, const char *string) {
    text_append(text, string, strlen(string));
}

void text_format(Text *text, const char *format, ...) PRINTF_LIKE(2);
/* Ends the text with a zero byte. Valid until the text next changes. */
const char *text_string(Text *text);

const char *heap_format(Heap *heap, const char *format, ...) PRINTF_LIKE(2);

#endif
