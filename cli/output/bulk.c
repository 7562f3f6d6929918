#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for O_DIRECT */
#include "cli/output/bulk.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/terminal/progress.h"
#include "cli/terminal/signals.h"

#define ALIGNMENT ((size_t)4096)

#ifdef OODDL_STRESS
#define BLOCK_SIZE (3 * ALIGNMENT)
#define PATIENCE 0.0
#define FAST_CACHE 1e99
#else
#define BLOCK_SIZE ((size_t)1 << 20)
#define PATIENCE                                                                                   \
    0.05 /* seconds: of the cache before the disk is tried, and that the disk may lag */
#define FAST_CACHE 1e9 /* bytes a second, which few disks beat */
#endif

/* Adds what it has written to `*done`, even if it then fails. */
static int write_counting(int descriptor, const char *bytes, size_t length, size_t *done) {
    while (*done < length) {
        if (signals_received())
            return EINTR;
        ssize_t count = write(descriptor, bytes + *done, length - *done);
        if (count >= 0)
            *done += (size_t)count;
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

int write_fully(int descriptor, const char *bytes, size_t length) {
    return write_counting(descriptor, bytes, length, &(size_t){0});
}

static bool set_direct(int descriptor, bool direct) {
    int flags = fcntl(descriptor, F_GETFL);
    return flags >= 0 &&
           fcntl(descriptor, F_SETFL, direct ? flags | O_DIRECT : flags & ~O_DIRECT) == 0;
}

static int leave_disk(Bulk *bulk, int descriptor, size_t done) {
    int error = set_direct(descriptor, false)
                    ? write_counting(descriptor, bulk->block, bulk->filled, &done)
                    : errno;
    free(bulk->block);
    bulk->block = NULL;
    return error;
}

int bulk_finish(Bulk *bulk, int descriptor) {
    return bulk->block ? leave_disk(bulk, descriptor, 0) : 0;
}

static void consider_disk(Bulk *bulk, int descriptor) {
    Pace cached = bulk->cached;
    if (bulk->has_tried || cached.seconds < PATIENCE || cached.bytes % ALIGNMENT != 0 ||
        (double)cached.bytes >= FAST_CACHE * cached.seconds)
        return;
    bulk->has_tried = true;
    if (set_direct(descriptor, true) && !(bulk->block = aligned_alloc(ALIGNMENT, BLOCK_SIZE)))
        set_direct(descriptor, false);
}

/* A file system may refuse a direct write that it would take through the cache. */
static int write_block(Bulk *bulk, int descriptor) {
    double start = progress_elapsed();
    size_t done = 0;
    int error = write_counting(descriptor, bulk->block, BLOCK_SIZE, &done);
    bulk->direct.bytes += done;
    bulk->direct.seconds += progress_elapsed() - start;
    double through_cache =
        bulk->cached.seconds * (double)bulk->direct.bytes / (double)bulk->cached.bytes;
    if (error == EINVAL || (!error && bulk->direct.seconds > through_cache + PATIENCE))
        return leave_disk(bulk, descriptor, done);
    bulk->filled = 0;
    return error;
}

int bulk_write(Bulk *bulk, int descriptor, const char *bytes, size_t length) {
    while (bulk->block && length > 0) {
        size_t part = length < BLOCK_SIZE - bulk->filled ? length : BLOCK_SIZE - bulk->filled;
        memcpy(bulk->block + bulk->filled, bytes, part);
        bulk->filled += part;
        bytes += part;
        length -= part;
        int error = bulk->filled == BLOCK_SIZE ? write_block(bulk, descriptor) : 0;
        if (error)
            return error;
    }
    if (length == 0)
        return 0;
    double start = progress_elapsed();
    int error = write_fully(descriptor, bytes, length);
    bulk->cached.bytes += length;
    bulk->cached.seconds += progress_elapsed() - start;
    if (!error)
        consider_disk(bulk, descriptor);
    return error;
}
