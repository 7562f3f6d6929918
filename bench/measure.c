/* measure SECONDS REPORT COMMAND...: runs the command, for at most that long and in at most half
 * of the machine's memory. Writes its wall time in seconds, its peak memory in KiB and its exit
 * status (or minus its signal) to REPORT.
 *
 * Linux starts a child's peak memory at that of the process that forked it, so the parent has to be
 * as small as this one. */
#include <signal.h>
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

static void become(char **command) {
    rlim_t half = (rlim_t)sysconf(_SC_PHYS_PAGES) / 2 * (rlim_t)sysconf(_SC_PAGESIZE);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    setrlimit(RLIMIT_DATA, &(struct rlimit){half, half});
    execvp(command[0], command);
    perror(command[0]);
    _exit(127);
}

int main(int count, char **arguments) {
    if (count < 4) {
        (void)fputs("usage: measure SECONDS REPORT COMMAND...\n", stderr);
        return 2;
    }
    sigset_t ended;
    sigemptyset(&ended);
    sigaddset(&ended, SIGCHLD);
    sigprocmask(SIG_BLOCK, &ended, NULL);
    double start = now();
    pid_t child = fork();
    if (child == 0) {
        become(arguments + 3);
    }
    /* A gentler signal would not do: SWI-Prolog catches them. */
    struct timespec allowed = {.tv_sec = strtol(arguments[1], NULL, 10)};
    if (child > 0 && sigtimedwait(&ended, NULL, &allowed) < 0) {
        kill(child, SIGKILL);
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
