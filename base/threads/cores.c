#include "base/threads/cores.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/context.h"

static uint64_t cores_allowed(void) {
    uint64_t mask[64] = {0};
    if (syscall(SYS_sched_getaffinity, 0, sizeof mask, mask) <= 0)
        return 1;
    uint64_t count = 0;
    for (size_t i = 0; i < COUNT_OF(mask); i++)
        count += (uint64_t)__builtin_popcountll(mask[i]);
    return count;
}

/* The file holds the time allowed, or "max", and then the period in which it may be spent. */
static uint64_t cores_in_quota(void) {
    FILE *file = fopen("/sys/fs/cgroup/cpu.max", "re");
    if (!file)
        return UINT64_MAX;
    char line[64] = "";
    bool has_line = fgets(line, sizeof line, file) != NULL;
    fclose(file);
    char *rest;
    uint64_t quota = strtoull(line, &rest, 10);
    uint64_t period = strtoull(rest, NULL, 10);
    return has_line && quota && period ? (quota + period - 1) / period : UINT64_MAX;
}

uint64_t cores_available(void) {
    uint64_t allowed = cores_allowed();
    uint64_t quota = cores_in_quota();
    return allowed < quota ? allowed : quota;
}
