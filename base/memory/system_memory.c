#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for mremap */
#include "base/memory/system_memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#if defined(MADV_HUGEPAGE) && defined(MREMAP_FIXED) && !defined(__SANITIZE_ADDRESS__) &&           \
    !defined(__SANITIZE_THREAD__)

enum {
    LARGEST_PAGE = 1 << 16 /* a multiple of every system's ordinary page size */
};

static bool is_mapped(size_t size) {
    return size >= HUGE_PAGE;
}

static size_t mapped_size(size_t size) {
    return (size + LARGEST_PAGE - 1) / LARGEST_PAGE * LARGEST_PAGE;
}

static void *map_aligned(size_t size) {
    char *start =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    size_t skipped = -(uintptr_t)start % HUGE_PAGE;
    if (skipped)
        munmap(start, skipped);
    munmap(start + skipped + size, HUGE_PAGE - skipped);
    madvise(start + skipped, size, MADV_HUGEPAGE);
    return start + skipped;
}

void system_memory_release(void *block, size_t size) {
    if (is_mapped(size))
        munmap(block, mapped_size(size));
    else
        free(block);
}

void *system_memory_resize(void *block, size_t old_size, size_t new_size) {
    if (!is_mapped(old_size) && !is_mapped(new_size))
        return realloc(block, new_size);
    void *resized = is_mapped(new_size) ? map_aligned(mapped_size(new_size)) : malloc(new_size);
    if (!resized || !block)
        return resized;
    if (is_mapped(old_size) && is_mapped(new_size)) {
        if (mremap(block, mapped_size(old_size), mapped_size(new_size),
                   MREMAP_MAYMOVE | MREMAP_FIXED, resized) != MAP_FAILED)
            return resized;
        system_memory_release(resized, new_size);
        return NULL;
    }
    memcpy(resized, block, old_size < new_size ? old_size : new_size);
    system_memory_release(block, old_size);
    return resized;
}

#else

void system_memory_release(void *block, size_t size) {
    (void)size;
    free(block);
}

void *system_memory_resize(void *block, size_t old_size, size_t new_size) {
    (void)old_size;
    return realloc(block, new_size);
}

#endif
