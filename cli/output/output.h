/* Where results go. A regular file is written whole or not at all: the text goes to a temporary
 * file beside it, which takes its place at the end. Devices and pipes are written directly.
 *
 * The first failure is reported and sticks; writes after it do nothing.
 */
#ifndef OODDL_CLI_OUTPUT_OUTPUT_H
#define OODDL_CLI_OUTPUT_OUTPUT_H

#include <limits.h>
#include <string.h>

#include "cli/output/bulk.h"
#include "ooddl.h"

enum {
    OUTPUT_CAPACITY = 1 << 16
};

typedef struct {
    ooddl_status status;
    const char *name;
    int descriptor; /* negative until the temporary file exists */
    bool owns_descriptor;
    char target[PATH_MAX];    /* empty if written directly */
    char temporary[PATH_MAX]; /* empty unless it exists */
    Bulk bulk;                /* for the temporary file */
    size_t length;
    char buffer[OUTPUT_CAPACITY];
} OutputFile;

/* A null path, or "-", is standard output. Close it whatever the status. */
ooddl_status output_open(OutputFile *output, const char *path);
/* Afterwards the descriptor is open, unless this failed. */
ooddl_status output_flush(OutputFile *output);
/* Keeps a file only if both `status` and the output's own are good. Returns the first bad one. */
ooddl_status output_close(OutputFile *output, ooddl_status status);

void output_add_number(OutputFile *output, uint64_t number);
void output_write_across(OutputFile *output, const char *bytes, size_t length);

static inline void output_write(OutputFile *output, const char *bytes, size_t length) {
    if (length > OUTPUT_CAPACITY - output->length) {
        output_write_across(output, bytes, length);
        return;
    }
    memcpy(output->buffer + output->length, bytes, length);
    output->length += length;
}

static inline void output_add(OutputFile *output, const char *string) {
    output_write(output, string, strlen(string));
}

#endif
