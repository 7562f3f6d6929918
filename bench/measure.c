/* measure SECONDS REPORT COMMAND...: runs the command, for at most that long, and writes its wall
 * time in seconds, its peak memory in KiB and its exit status (or minus its signal) to REPORT.
 *
 * Linux starts a child's peak memory at that of the process that forked it, so the parent has to be
 * as small as this one. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + ((double)time.tv_nsec / 1e9);
}

int main(int count, char **arguments) {
    if (count < 4) {
        (void)fputs("usage: measure SECONDS REPORT COMMAND...\n", stderr);
        return 2;
    }
    double start = now();
    pid_t child = fork();
    if (child == 0) {
        alarm((unsigned)strtoul(arguments[1], NULL, 10)); /* outlives the exec */
        execvp(arguments[3], arguments + 3);
        perror(arguments[3]);
        _exit(127);
    }
    int status = 0;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0) {
        perror("measure");
        return 1;
    }
    double seconds = now() - start;
    FILE *report = fopen(arguments[2], "w");
    if (!report) {
        perror(arguments[2]);
        return 1;
    }
    int written = fprintf(report, "%f %ld %d\n", seconds, usage.ru_maxrss,
                          WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status));
    return fclose(report) != 0 || written < 0;
}
