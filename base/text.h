/* A growing string. */
#ifndef OODDL_BASE_TEXT_H
#define OODDL_BASE_TEXT_H

#include "base/heap.h"

typedef struct {
    Heap *heap;
    char *bytes;
    size_t length, capacity;
} Text;

Text text_create(Heap *heap);
void text_release(Text *text);

void text_append(Text *text, const char *bytes, size_t length);
void text_add(Text *text, const char *string);
void text_format(Text *text, const char *format, ...) PRINTF_LIKE(2);
/* Ends the text with a zero byte. Valid until the text next changes. */
const char *text_string(Text *text);

const char *heap_format(Heap *heap, const char *format, ...) PRINTF_LIKE(2);

#endif
