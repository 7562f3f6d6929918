/* Blocks from the operating system. Large ones are backed by huge pages where it has them: joins
 * probe at random, and would otherwise spend most of their time on page faults and TLB misses. */
#ifndef OODDL_BASE_MEMORY_SYSTEM_MEMORY_H
#define OODDL_BASE_MEMORY_SYSTEM_MEMORY_H

#include <stddef.h>

enum {
    HUGE_PAGE = 1 << 21
};

/* Like realloc: `block` may be null, and is left as it was if the result is null. */
void *system_memory_resize(void *block, size_t old_size, size_t new_size);
void system_memory_release(void *block, size_t size);

#endif
