#include "cli/options/machine.h"

#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static uint64_t least(uint64_t left, uint64_t right) {
    return left < right ? left : right;
}

/* No limit if the file is missing or says "max". */
static uint64_t read_limit(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file)
        return UINT64_MAX;
    char line[32];
    uint64_t limit = fgets(line, sizeof line, file) ? strtoull(line, NULL, 10) : 0;
    fclose(file);
    return limit ? limit : UINT64_MAX;
}

/* A group is bound by its ancestors too. Shortens `group` on the way up. */
static uint64_t group_limit(const char *mount, char *group, const char *file) {
    uint64_t limit = UINT64_MAX;
    for (;;) {
        char path[2 * PATH_MAX];
        snprintf(path, sizeof path, "%s%s/%s", mount, group, file);
        limit = least(limit, read_limit(path));
        char *slash = strrchr(group, '/');
        if (!slash)
            return limit;
        *slash = '\0';
    }
}

static uint64_t control_group_limit(void) {
    FILE *groups = fopen("/proc/self/cgroup", "r");
    if (!groups)
        return UINT64_MAX;
    uint64_t limit = UINT64_MAX;
    char line[PATH_MAX];
    while (fgets(line, sizeof line, groups)) {
        line[strcspn(line, "\n")] = '\0';
        char *first_version = strstr(line, ":memory:");
        if (first_version)
            limit = least(limit,
                          group_limit("/sys/fs/cgroup/memory", first_version + strlen(":memory:"),
                                      "memory.limit_in_bytes"));
        else if (strncmp(line, "0::", strlen("0::")) == 0)
            limit = least(limit, group_limit("/sys/fs/cgroup", line + strlen("0::"), "memory.max"));
    }
    fclose(groups);
    return limit;
}

size_t machine_memory(void) {
    uint64_t bytes = least(SIZE_MAX, control_group_limit());
    long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0)
        bytes = least(bytes, (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE));
    struct rlimit address_space;
    if (getrlimit(RLIMIT_AS, &address_space) == 0)
        bytes = least(bytes, address_space.rlim_cur);
    return (size_t)bytes;
}
