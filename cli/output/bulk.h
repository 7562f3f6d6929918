/* Writes a new file from start to end, past the system's cache when that proves faster.
 *
 * A cache that must find fresh memory for gigabytes of results can be several times slower than the
 * disk behind it, above all in a virtual machine. So once it has been slow for a while, the disk is
 * tried directly, for as long as it keeps ahead. A slow disk loses about as much time again.
 */
#ifndef OODDL_CLI_OUTPUT_BULK_H
#define OODDL_CLI_OUTPUT_BULK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t bytes;
    double seconds;
} Pace;

/* All zeros is one at the start of its file. */
typedef struct {
    Pace cached, direct;
    bool has_tried;
    char *block; /* of what waits to go to the disk, while the cache is passed by; else null */
    size_t filled;
} Bulk;

/* All three return an errno. This one is for any descriptor, and stops at a signal. */
int write_fully(int descriptor, const char *bytes, size_t length);
int bulk_write(Bulk *bulk, int descriptor, const char *bytes, size_t length);
/* Writes what waits, and frees the block even if that fails. */
int bulk_finish(Bulk *bulk, int descriptor);

#endif
