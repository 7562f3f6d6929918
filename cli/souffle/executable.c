#include "cli/souffle/executable.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/output/buffer.h"
#include "cli/output/output.h"
#include "cli/terminal/messages.h"

#define SELF "/proc/self/exe"
#define MARK "ooddl payload 1"

/* The last bytes of an executable that has a payload. */
typedef struct {
    uint64_t length;
    char mark[sizeof MARK];
} Trailer;

static ooddl_status complain_of_self(void) {
    return complain(OODDL_ERROR, "cannot read " SELF ": %s", strerror(errno));
}

static ooddl_status copy_self(OutputFile *output) {
    int self = open(SELF, O_RDONLY | O_CLOEXEC);
    if (self < 0)
        return complain_of_self();
    char block[OUTPUT_CAPACITY];
    ssize_t count;
    while ((count = read(self, block, sizeof block)) > 0 && !output->status)
        output_write(output, block, (size_t)count);
    ooddl_status status = count < 0 ? complain_of_self() : output->status;
    close(self);
    return status;
}

static void add_setting(Buffer *payload, const char *name, const char *value) {
    buffer_add(payload, name);
    buffer_add(payload, ":");
    buffer_append(payload, value, strlen(value) + 1);
}

static void add_number(Buffer *payload, const char *name, uint64_t number) {
    char digits[24];
    snprintf(digits, sizeof digits, "%llu", (unsigned long long)number);
    add_setting(payload, name, digits);
}

/* Soufflé links a program with its libraries, so they are found wherever it is then run. */
static void add_library_directory(Buffer *payload, const char *directory) {
    char path[PATH_MAX];
    add_setting(payload, "library-dir", realpath(directory, path) ? path : directory);
}

static void add_settings(Buffer *payload, const Request *request) {
    if (request->fact_directory)
        add_setting(payload, "fact-dir", request->fact_directory);
    if (request->options.output_directory)
        add_setting(payload, "output-dir", request->options.output_directory);
    add_number(payload, "word-size", request->word_size);
    if (request->options.jobs)
        add_number(payload, "jobs", request->options.jobs);
    for (size_t i = 0; i < request->options.library_directories.count; i++)
        add_library_directory(payload, request->options.library_directories.items[i]);
    add_library_directory(payload, ".");
    for (size_t i = 0; i < request->options.libraries.count; i++)
        add_setting(payload, "libraries", request->options.libraries.items[i]);
    if (request->profile_file)
        add_setting(payload, "profile", request->profile_file);
    if (request->explains)
        add_setting(payload, "provenance", "explain");
    if (request->is_quiet)
        add_setting(payload, "no-warn", "");
    buffer_append(payload, "", 1);
}

/* Whoever may read the file may run it. A device or a pipe is left as it is. */
static ooddl_status allow_running(OutputFile *output) {
    struct stat file;
    if (output_flush(output) || !output->temporary[0])
        return output->status;
    if (fstat(output->descriptor, &file) != 0 ||
        fchmod(output->descriptor, (file.st_mode & 0777) | (file.st_mode & 0444) >> 2) != 0)
        return complain(OODDL_ERROR, "cannot make %s executable: %s", output->name,
                        strerror(errno));
    return OODDL_OK;
}

static ooddl_status write_parts(OutputFile *output, const Buffer *payload) {
    ooddl_status status = payload->failed ? complain_of_memory() : copy_self(output);
    if (status)
        return status;
    Trailer trailer = {payload->length, MARK};
    output_write(output, payload->bytes, payload->length);
    output_write(output, (const char *)&trailer, sizeof trailer);
    return allow_running(output);
}

ooddl_status executable_write(const Request *request, const char *pack) {
    Buffer payload = {0};
    add_settings(&payload, request);
    buffer_add(&payload, pack);
    OutputFile output;
    ooddl_status status = output_open(&output, request->executable);
    status = output_close(&output, status ? status : write_parts(&output, &payload));
    buffer_release(&payload);
    return status;
}

static ooddl_status read_payload(int self, Payload *payload) {
    Trailer trailer;
    off_t end = lseek(self, -(off_t)sizeof trailer, SEEK_END);
    if (end < 0 || read(self, &trailer, sizeof trailer) != sizeof trailer ||
        memcmp(trailer.mark, MARK, sizeof MARK) != 0 || trailer.length > (uint64_t)end)
        return OODDL_OK;
    /* With these zeros, even a damaged payload has an empty string and one after it. */
    payload->strings = calloc(trailer.length + 3, 1);
    if (!payload->strings)
        return complain_of_memory();
    if (pread(self, payload->strings, trailer.length, end - (off_t)trailer.length) !=
        (ssize_t)trailer.length)
        return complain_of_self();
    for (const char *at = payload->strings; *at; at += strlen(at) + 1)
        payload->setting_count++;
    return OODDL_OK;
}

/* Where there is no /proc, the command can still do all but write an executable. */
ooddl_status executable_read_payload(Payload *payload) {
    *payload = (Payload){0};
    int self = open(SELF, O_RDONLY | O_CLOEXEC);
    if (self < 0)
        return OODDL_OK;
    ooddl_status status = read_payload(self, payload);
    close(self);
    return status;
}
