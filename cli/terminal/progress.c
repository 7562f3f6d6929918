#include "cli/terminal/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define FIRST_DELAY 1.0
#define INTERVAL 0.1
#define ERASE_LINE "\r\033[K"

static struct {
    double start;
    double due; /* when to draw next, from the start */
    bool visible;
} progress;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

double progress_elapsed(void) {
    return now() - progress.start;
}

/* A line that wraps cannot be erased. */
static void fit_to_terminal(char *line) {
    struct winsize size;
    size_t columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
    size_t length = strlen(line);
    if (length >= columns)
        length = columns - 1;
    while (length && ((unsigned char)line[length] & 0xC0) == 0x80)
        length--;
    line[length] = '\0';
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)line[i] < ' ')
            line[i] = '?';
}

static bool runs_in_background(void) {
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

static void draw(void *data, const char *predicate, size_t memory) {
    (void)data;
    double elapsed = progress_elapsed();
    if (elapsed < progress.due)
        return;
    progress.due = elapsed + INTERVAL;
    if (runs_in_background())
        return;
    char line[256];
    snprintf(line, sizeof line, "%.1f s, %zu MiB%s%s", elapsed, memory >> 20,
             predicate ? ", solving " : "", predicate ? predicate : "");
    fit_to_terminal(line);
    fprintf(stderr, ERASE_LINE "%s", line);
    progress.visible = true;
}

void progress_start(ooddl_engine *engine) {
    progress.start = now();
    progress.due = FIRST_DELAY;
    const char *terminal = getenv("TERM");
    if (isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0))
        ooddl_on_progress(engine, draw, NULL);
}

void progress_clear(void) {
    if (progress.visible)
        fputs(ERASE_LINE, stderr);
    progress.visible = false;
}
