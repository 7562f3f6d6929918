#include "cli/prompt/reading/history.h"

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool find_path(char path[PATH_MAX]) {
    const char *state = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    if (state && state[0] == '/')
        return snprintf(path, PATH_MAX, "%s/ooddl/history", state) < PATH_MAX;
    return home && home[0] &&
           snprintf(path, PATH_MAX, "%s/.local/state/ooddl/history", home) < PATH_MAX;
}

static void make_directories(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
}

/* Replaces the file by what is left to read of it. */
static void keep_rest(FILE *file, const char *path) {
    char temporary[PATH_MAX + 8];
    snprintf(temporary, sizeof temporary, "%s.XXXXXX", path);
    int descriptor = mkstemp(temporary);
    if (descriptor < 0)
        return;
    char block[1 << 12];
    bool copied = true;
    for (size_t count; copied && (count = fread(block, 1, sizeof block, file)) > 0;)
        copied = write(descriptor, block, count) == (ssize_t)count;
    if (close(descriptor) != 0 || !copied || rename(temporary, path) != 0)
        unlink(temporary);
}

void history_recall(void (*take)(void *data, const char *line), void *data) {
    char path[PATH_MAX];
    FILE *file = find_path(path) ? fopen(path, "r") : NULL;
    if (!file)
        return;
    char *line = NULL;
    size_t capacity = 0;
    size_t count = 0;
    for (; getline(&line, &capacity, file) > 0; count++) {
        line[strcspn(line, "\n")] = '\0';
        take(data, line);
    }
    if (count > 2 * HISTORY_LINES) {
        rewind(file);
        while (count > HISTORY_LINES && getline(&line, &capacity, file) > 0)
            count--;
        keep_rest(file, path);
    }
    free(line);
    fclose(file);
}

void history_keep(const char *line) {
    char path[PATH_MAX];
    if (!find_path(path))
        return;
    make_directories(path);
    int descriptor = open(path, O_WRONLY | O_APPEND | O_CREAT, 0600);
    if (descriptor < 0)
        return;
    dprintf(descriptor, "%s\n", line);
    close(descriptor);
}
