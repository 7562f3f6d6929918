#include "cli/output/buffer.h"

#include <stdlib.h>
#include <string.h>

void buffer_append(Buffer *buffer, const char *bytes, size_t length) {
    if (buffer->failed)
        return;
    if (length >= buffer->capacity - buffer->length) {
        size_t capacity = 2 * buffer->capacity + length + 256;
        char *grown = realloc(buffer->bytes, capacity);
        if (!grown) {
            buffer->failed = true;
            return;
        }
        buffer->bytes = grown;
        buffer->capacity = capacity;
    }
    memcpy(buffer->bytes + buffer->length, bytes, length);
    buffer->length += length;
    buffer->bytes[buffer->length] = '\0';
}

void buffer_add(Buffer *buffer, const char *string) {
    buffer_append(buffer, string, strlen(string));
}

const char *buffer_string(const Buffer *buffer) {
    return buffer->bytes ? buffer->bytes : "";
}

void buffer_release(Buffer *buffer) {
    free(buffer->bytes);
    *buffer = (Buffer){0};
}
