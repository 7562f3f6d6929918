/* Advice to the system about memory that is about to be filled. */
#ifndef OODDL_BASE_MEMORY_PAGES_H
#define OODDL_BASE_MEMORY_PAGES_H

#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>

enum {
    PAGE_BYTES = 4096,
    FEWEST_POPULATED_PAGES = 8
};

/* Maps a block's pages in one call, which costs far less than a fault for each. Where the system
 * cannot, they are mapped when first written, as ever. */
static inline void pages_populate(void *block, size_t size) {
#ifdef MADV_POPULATE_WRITE
    size_t skipped = -(uintptr_t)block % PAGE_BYTES;
    if (size >= FEWEST_POPULATED_PAGES * (size_t)PAGE_BYTES)
        madvise((char *)block + skipped, (size - skipped) / PAGE_BYTES * PAGE_BYTES,
                MADV_POPULATE_WRITE);
#else
    (void)block;
    (void)size;
#endif
}

#endif
