#include <sys/resource.h>
#include <unistd.h>

#include "base/control_groups.h"
#include "ooddl.h"

static uint64_t least(uint64_t left, uint64_t right) {
    return left < right ? left : right;
}

size_t ooddl_machine_memory(void) {
    uint64_t bytes = least(SIZE_MAX, control_group_memory(""));
    long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0)
        bytes = least(bytes, (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE));
    struct rlimit address_space;
    if (getrlimit(RLIMIT_AS, &address_space) == 0)
        bytes = least(bytes, address_space.rlim_cur);
    return (size_t)bytes;
}
