#include "base/threads/cores.h"

#include <sys/syscall.h>
#include <unistd.h>

#include "base/context.h"
#include "base/control_groups.h"

static uint64_t cores_allowed(void) {
    uint64_t mask[64] = {0};
    if (syscall(SYS_sched_getaffinity, 0, sizeof mask, mask) <= 0)
        return 1;
    uint64_t count = 0;
    for (size_t i = 0; i < COUNT_OF(mask); i++)
        count += (uint64_t)__builtin_popcountll(mask[i]);
    return count;
}

uint64_t cores_available(void) {
    uint64_t allowed = cores_allowed();
    uint64_t quota = control_group_cores("");
    return allowed < quota ? allowed : quota;
}
