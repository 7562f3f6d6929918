#include "base/text/text.h"

#include <stdarg.h>
#include <stdio.h>

Text text_create(Heap *heap) {
    return (Text){.heap = heap};
}

void text_release(Text *text) {
    heap_release(text->heap, text->bytes, text->capacity);
    *text = text_create(text->heap);
}

char *text_reserve(Text *text, size_t length) {
    size_t wanted = text->length + length + 1;
    if (!text->bytes || wanted > text->capacity)
        text->bytes = heap_grow(text->heap, text->bytes, &text->capacity, wanted, 1);
    return text->bytes + text->length;
}

static void append_formatted(Text *text, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length < 0)
        fail_out_of_memory(text->heap->context);
    vsnprintf(text_reserve(text, (size_t)length), (size_t)length + 1, format, arguments);
    text->length += (size_t)length;
}

void text_format(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append_formatted(text, format, arguments);
    va_end(arguments);
}

const char *text_string(Text *text) {
    *text_reserve(text, 0) = '\0';
    return text->bytes;
}

const char *heap_format(Heap *heap, const char *format, ...) {
    Text text = text_create(heap);
    va_list arguments;
    va_start(arguments, format);
    append_formatted(&text, format, arguments);
    va_end(arguments);
    return text_string(&text);
}
