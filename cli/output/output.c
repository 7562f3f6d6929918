#include "cli/output/output.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/terminal/messages.h"
#include "cli/terminal/progress.h"
#include "cli/terminal/signals.h"

enum {
    MOST_LINKS = 40
};

static ooddl_status record_failure(OutputFile *output, int error) {
    if (signals_received())
        output->status = OODDL_INTERRUPTED;
    else if (!output->status)
        output->status =
            complain(OODDL_ERROR, "cannot write %s: %s", output->name, strerror(error));
    return output->status;
}

/* The length of the path up to its last slash, with it. */
static int directory_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

/* The descriptor that a path such as /dev/fd/1 stands for, or -1. */
static int named_descriptor(const char *path) {
    int length = directory_length(path);
    bool listed =
        (length == (int)strlen("/dev/fd/") && strncmp(path, "/dev/fd/", length) == 0) ||
        (length == (int)strlen("/proc/self/fd/") && strncmp(path, "/proc/self/fd/", length) == 0);
    char *end;
    long number = strtol(path + length, &end, 10);
    return listed && path[length] && !*end && number >= 0 && number <= INT_MAX ? (int)number : -1;
}

/* Follows symbolic links, also to a file that does not exist yet, so that the file is replaced and
 * not the link. Returns an errno. */
static int follow_links(char *path) {
    for (int i = 0; i < MOST_LINKS; i++) {
        char link[PATH_MAX];
        ssize_t length = named_descriptor(path) < 0 ? readlink(path, link, sizeof link) : -1;
        if (length <= 0)
            return 0;
        int kept = link[0] == '/' ? 0 : directory_length(path);
        if (kept + length >= PATH_MAX)
            return ENAMETOOLONG;
        memcpy(path + kept, link, (size_t)length);
        path[kept + length] = '\0';
    }
    return ELOOP;
}

/* Those of the file being replaced, or else what a new one would get. */
static mode_t permissions_for(const char *target) {
    struct stat existing;
    if (stat(target, &existing) == 0)
        return existing.st_mode & 0777;
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static ooddl_status create_temporary(OutputFile *output) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%.*s.ooddl-XXXXXX", directory_length(output->target),
                 output->target) >= PATH_MAX)
        return record_failure(output, ENAMETOOLONG);
    output->descriptor = mkstemp(path);
    if (output->descriptor < 0)
        return record_failure(output, errno);
    output->owns_descriptor = true;
    memcpy(output->temporary, path, sizeof path);
    signals_guard_file(output->temporary);
    /* Some file systems have no permissions to set. */
    (void)fchmod(output->descriptor, permissions_for(output->target));
    return OODDL_OK;
}

static void close_descriptor(OutputFile *output) {
    if (output->owns_descriptor && close(output->descriptor) != 0)
        record_failure(output, errno);
    output->owns_descriptor = false;
    output->descriptor = -1;
}

static void remove_temporary(OutputFile *output) {
    if (output->temporary[0])
        unlink(output->temporary);
    signals_guard_file(NULL);
    output->temporary[0] = '\0';
}

/* Finds out before a long run that its result could not be kept, but leaves nothing behind if that
 * run is killed. */
static ooddl_status prepare_replacement(OutputFile *output, const char *target) {
    if (access(target, W_OK) != 0 && errno != ENOENT)
        return record_failure(output, errno);
    memcpy(output->target, target, strlen(target) + 1);
    create_temporary(output);
    close_descriptor(output);
    remove_temporary(output);
    return output->status;
}

ooddl_status output_open(OutputFile *output, const char *path) {
    *output = (OutputFile){.name = "the output", .descriptor = STDOUT_FILENO};
    if (!path || strcmp(path, "-") == 0)
        return OODDL_OK;
    output->name = path;
    char target[PATH_MAX];
    bool fits = snprintf(target, sizeof target, "%s", path) < PATH_MAX;
    int error = fits ? follow_links(target) : ENAMETOOLONG;
    if (error)
        return record_failure(output, error);
    output->descriptor = named_descriptor(target);
    if (output->descriptor >= 0)
        return OODDL_OK;
    struct stat existing;
    if (stat(path, &existing) != 0 || S_ISREG(existing.st_mode))
        return prepare_replacement(output, target);
    output->descriptor = open(path, O_WRONLY | O_NOCTTY);
    output->owns_descriptor = output->descriptor >= 0;
    return output->owns_descriptor ? OODDL_OK : record_failure(output, errno);
}

static void write_all(OutputFile *output, const char *bytes, size_t length) {
    if (output->status)
        return;
    int error = output->temporary[0] ? bulk_write(&output->bulk, output->descriptor, bytes, length)
                                     : write_fully(output->descriptor, bytes, length);
    if (error)
        record_failure(output, error);
}

ooddl_status output_flush(OutputFile *output) {
    progress_clear();
    if (!output->status && output->descriptor < 0)
        create_temporary(output);
    write_all(output, output->buffer, output->length);
    output->length = 0;
    return output->status;
}

/* Whole buffers' worth go from where they are. So every write but the last is of whole pages, which
 * a file system takes fastest. */
void output_write_across(OutputFile *output, const char *bytes, size_t length) {
    size_t first = OUTPUT_CAPACITY - output->length;
    memcpy(output->buffer + output->length, bytes, first);
    output->length = OUTPUT_CAPACITY;
    output_flush(output);
    size_t last = (length - first) % OUTPUT_CAPACITY;
    write_all(output, bytes + first, length - first - last);
    memcpy(output->buffer, bytes + length - last, last);
    output->length = last;
}

void output_add_number(OutputFile *output, uint64_t number) {
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRIu64, number);
    output_add(output, digits);
}

ooddl_status output_close(OutputFile *output, ooddl_status status) {
    if (!status)
        output_flush(output);
    int error = bulk_finish(&output->bulk, output->descriptor);
    if (error && !status)
        record_failure(output, error);
    close_descriptor(output);
    if (!status && !output->status && output->temporary[0]) {
        if (rename(output->temporary, output->target) == 0)
            output->temporary[0] = '\0';
        else
            record_failure(output, errno);
    }
    remove_temporary(output);
    return status ? status : output->status;
}
