/* Folders laid out as the kernel's documentation shows /proc and /sys/fs/cgroup. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/control_groups.h"
#include "tests/unit/value_fixture.h"

#define NONE UINT64_MAX
#define GROUPS "proc/self/cgroup"
#define MOUNTS "proc/self/mountinfo"
#define UNIFIED "35 24 0:30 / /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate\n"

enum {
    MOST_PATHS = 32,
    PATH_ROOM = 512
};

typedef struct {
    char paths[MOST_PATHS][PATH_ROOM]; /* in the order made; the first is the root */
    size_t count;
} MockTree;

static void remember(MockTree *tree, const char *path) {
    assert_true(tree->count < MOST_PATHS);
    memcpy(tree->paths[tree->count++], path, PATH_ROOM);
}

static void put_file(MockTree *tree, const char *name, const char *content) {
    char path[PATH_ROOM] = "";
    assert_true(snprintf(path, sizeof path, "%s/%s", tree->paths[0], name) < PATH_ROOM);
    for (char *slash = path + strlen(tree->paths[0]); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(path, 0700) == 0)
            remember(tree, path);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(content, file);
    assert_int_equal(fclose(file), 0);
    remember(tree, path);
}

/* `files` has names and contents in turn, and ends in null. */
static void expect_limits(const char *const *files, uint64_t memory, uint64_t cores) {
    MockTree tree = {.count = 1};
    const char *temporary = getenv("TMPDIR");
    snprintf(tree.paths[0], PATH_ROOM, "%s/ooddl-XXXXXX", temporary ? temporary : "/tmp");
    assert_non_null(mkdtemp(tree.paths[0]));
    for (; *files; files += 2)
        put_file(&tree, files[0], files[1]);
    uint64_t found_memory = control_group_memory(tree.paths[0]);
    uint64_t found_cores = control_group_cores(tree.paths[0]);
    while (tree.count > 0)
        remove(tree.paths[--tree.count]);
    assert_int_equal(found_memory, memory);
    assert_int_equal(found_cores, cores);
}

#define FILES(...) ((const char *const[]){__VA_ARGS__, NULL})

static void the_tightest_ancestor_binds(void **state) {
    (void)state;
    expect_limits(FILES(GROUPS, "0::/a/b:c\n", MOUNTS, UNIFIED, "sys/fs/cgroup/a/memory.max",
                        "5000\n", "sys/fs/cgroup/a/cpu.max", "max 100000\n",
                        "sys/fs/cgroup/a/b:c/memory.max", "9000\n", "sys/fs/cgroup/a/b:c/cpu.max",
                        "250000 100000\n"),
                  5000, 3);
}

static void a_namespace_has_its_group_at_the_top(void **state) {
    (void)state;
    expect_limits(FILES(GROUPS, "0::/\n", MOUNTS, UNIFIED, "sys/fs/cgroup/memory.max", "max\n",
                        "sys/fs/cgroup/cpu.max", "50000 100000\n"),
                  NONE, 1);
    expect_limits(
        FILES(GROUPS, "0::/../other\n", MOUNTS, UNIFIED, "sys/fs/cgroup/memory.max", "5000\n"),
        NONE, NONE);
}

static void the_first_version_mounts_controllers_anywhere(void **state) {
    (void)state;
    const char *mounts = "1 0 0:1 / /c rw - cgroup none rw,cpuacct,cpu\n"
                         "2 0 0:2 / /my\\040m rw shared:1 master:2 - cgroup none rw,memory,pids\n";
    expect_limits(FILES(GROUPS, "5:cpuset:/x\n4:cpuacct,cpu:/j\n3:memory,pids:/j\n0::/j\n", MOUNTS,
                        mounts, "c/cpu.cfs_quota_us", "-1\n", "c/cpu.cfs_period_us", "100000\n",
                        "c/j/cpu.cfs_quota_us", "100000\n", "c/j/cpu.cfs_period_us", "50000\n",
                        "c/x/cpu.cfs_quota_us", "1000\n", "c/x/cpu.cfs_period_us", "50000\n",
                        "my m/memory.limit_in_bytes", "9223372036854771712\n",
                        "my m/j/memory.limit_in_bytes", "4096\n"),
                  4096, 2);
}

static void a_container_may_see_only_its_own_group(void **state) {
    (void)state;
    const char *mounts = "1 0 0:1 /box/1 /m ro - cgroup cgroup rw,memory\n"
                         "2 0 0:2 /box/1 /c ro - cgroup cgroup rw,cpu\n";
    expect_limits(FILES(GROUPS, "3:memory:/box/1/job\n2:cpu:/box/12\n", MOUNTS, mounts,
                        "m/memory.limit_in_bytes", "8192\n", "m/job/memory.limit_in_bytes",
                        "4096\n", "c/cpu.cfs_quota_us", "1000\n", "c/cpu.cfs_period_us", "1000\n"),
                  4096, NONE);
}

static void what_cannot_be_read_is_no_limit(void **state) {
    (void)state;
    const char *mounts = "\n1 - \n1 2 3 4 5 - cgroup2\n" UNIFIED;
    expect_limits(FILES("other", ""), NONE, NONE);
    expect_limits(FILES(GROUPS, "0::/\n"), NONE, NONE);
    expect_limits(FILES(GROUPS, "\n0:\n0::/\n", MOUNTS, mounts, "sys/fs/cgroup/memory.max", "",
                        "sys/fs/cgroup/cpu.max", "1000\n"),
                  NONE, NONE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tightest_ancestor_binds),
        cmocka_unit_test(a_namespace_has_its_group_at_the_top),
        cmocka_unit_test(the_first_version_mounts_controllers_anywhere),
        cmocka_unit_test(a_container_may_see_only_its_own_group),
        cmocka_unit_test(what_cannot_be_read_is_no_limit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
