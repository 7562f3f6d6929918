/* Text that grows. Running out of memory sticks, and additions after it do nothing. */
#ifndef OODDL_CLI_OUTPUT_BUFFER_H
#define OODDL_CLI_OUTPUT_BUFFER_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *bytes; /* followed by a zero byte, unless null */
    size_t length, capacity;
    bool failed;
} Buffer;

void buffer_append(Buffer *buffer, const char *bytes, size_t length);
void buffer_add(Buffer *buffer, const char *string);
const char *buffer_string(const Buffer *buffer);
/* Leaves it empty, and ready for use. */
void buffer_release(Buffer *buffer);

#endif
