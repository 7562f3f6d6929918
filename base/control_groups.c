/* /proc/self/cgroup names the process's group in each hierarchy, and /proc/self/mountinfo says
 * where that hierarchy is mounted, and from which of its groups down: a container often sees only
 * its own. The formats are those of cgroups(7) and proc(5). */
#include "base/control_groups.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The limit that one group's folder sets. */
typedef uint64_t GroupLimit(const char *folder, bool is_unified);

typedef struct {
    const char *root;
    const char *controller;
    GroupLimit *limit;
} GroupSearch;

static uint64_t least(uint64_t left, uint64_t right) {
    return left < right ? left : right;
}

static FILE *open_within(const char *folder, const char *name) {
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

/* The first or second number of a file. Zero if it is missing, or is "max" or -1 for no limit. */
static uint64_t read_number(const char *folder, const char *name, bool second) {
    FILE *file = open_within(folder, name);
    if (!file)
        return 0;
    char line[64];
    const char *word = fgets(line, sizeof line, file);
    fclose(file);
    if (word && second)
        word = strchr(word, ' ');
    return word && *word != '-' ? strtoull(word, NULL, 10) : 0;
}

static uint64_t memory_limit(const char *folder, bool is_unified) {
    uint64_t bytes =
        read_number(folder, is_unified ? "memory.max" : "memory.limit_in_bytes", false);
    return bytes ? bytes : UINT64_MAX;
}

static uint64_t core_limit(const char *folder, bool is_unified) {
    uint64_t quota = read_number(folder, is_unified ? "cpu.max" : "cpu.cfs_quota_us", false);
    if (!quota)
        return UINT64_MAX;
    uint64_t period = read_number(folder, is_unified ? "cpu.max" : "cpu.cfs_period_us", is_unified);
    return period ? (quota - 1) / period + 1 : UINT64_MAX;
}

/* In a list such as "cpu,cpuacct". */
static bool is_listed(const char *name, const char *list) {
    for (;; list++) {
        size_t length = strcspn(list, ",");
        if (length == strlen(name) && strncmp(list, name, length) == 0)
            return true;
        list += length;
        if (!*list)
            return false;
    }
}

/* The kernel writes a space in a path as \040. */
static char *unescape(char *path) {
    char *kept = path;
    for (const char *at = path; *at; kept++) {
        bool is_escape = at[0] == '\\' && strspn(at + 1, "01234567") >= 3;
        *kept = (char)(is_escape ? (at[1] - '0') * 64 + (at[2] - '0') * 8 + (at[3] - '0') : *at);
        at += is_escape ? 4 : 1;
    }
    *kept = '\0';
    return path;
}

typedef struct {
    const char *top; /* the group that is mounted */
    const char *point, *type, *options;
} GroupMount;

/* line = id parent device top point options {tag} "-" type source options */
static bool parse_mount(char *line, GroupMount *mount) {
    char *rest = strstr(line, " - ");
    if (!rest)
        return false;
    *rest = '\0';
    rest += strlen(" - ");
    for (int field = 0; field < 3; field++)
        strsep(&line, " ");
    char *top = strsep(&line, " ");
    char *point = strsep(&line, " ");
    mount->type = strsep(&rest, " ");
    strsep(&rest, " ");
    mount->options = strsep(&rest, " \n");
    if (!point || !mount->options)
        return false;
    mount->top = unescape(top);
    mount->point = unescape(point);
    return true;
}

/* The group's path from the top of a mount, or null if it lies outside. */
static const char *path_below(const char *top, const char *group) {
    size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    if (strncmp(group, top, length) != 0 || (group[length] && group[length] != '/'))
        return NULL;
    const char *path = group + length;
    if (strcmp(path, "/..") == 0 || strncmp(path, "/../", strlen("/../")) == 0)
        return NULL;
    return strcmp(path, "/") == 0 ? "" : path;
}

static uint64_t limit_in_mount(const GroupSearch *search, const GroupMount *mount,
                               const char *group, bool is_unified) {
    const char *path = path_below(mount->top, group);
    char folder[PATH_MAX];
    if (!path ||
        snprintf(folder, sizeof folder, "%s%s%s", search->root, mount->point, path) >= PATH_MAX)
        return UINT64_MAX;
    char *below = folder + strlen(folder) - strlen(path);
    uint64_t limit = search->limit(folder, is_unified);
    for (char *slash; (slash = strrchr(below, '/'));) {
        *slash = '\0';
        limit = least(limit, search->limit(folder, is_unified));
    }
    return limit;
}

static uint64_t limit_of_group(const GroupSearch *search, const char *group, bool is_unified) {
    FILE *mounts = open_within(search->root, "proc/self/mountinfo");
    if (!mounts)
        return UINT64_MAX;
    uint64_t limit = UINT64_MAX;
    char *line = NULL;
    for (size_t size = 0; getline(&line, &size, mounts) > 0;) {
        GroupMount mount;
        if (parse_mount(line, &mount) &&
            strcmp(mount.type, is_unified ? "cgroup2" : "cgroup") == 0 &&
            (is_unified || is_listed(search->controller, mount.options)))
            limit = least(limit, limit_in_mount(search, &mount, group, is_unified));
    }
    free(line);
    fclose(mounts);
    return limit;
}

/* line = hierarchy ":" controllers ":" group; version 2 lists no controllers. */
static uint64_t find_limit(const GroupSearch *search) {
    FILE *groups = open_within(search->root, "proc/self/cgroup");
    if (!groups)
        return UINT64_MAX;
    uint64_t limit = UINT64_MAX;
    char *line = NULL;
    for (size_t size = 0; getline(&line, &size, groups) > 0;) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        const char *group = strsep(&rest, "\n");
        if (group && (!*controllers || is_listed(search->controller, controllers)))
            limit = least(limit, limit_of_group(search, group, !*controllers));
    }
    free(line);
    fclose(groups);
    return limit;
}

uint64_t control_group_memory(const char *root) {
    return find_limit(&(GroupSearch){root, "memory", memory_limit});
}

uint64_t control_group_cores(const char *root) {
    return find_limit(&(GroupSearch){root, "cpu", core_limit});
}
