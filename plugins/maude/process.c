#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for close_range */
#include "process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    POLL_MILLISECONDS = 20,
    LONGEST_QUOTE = 200,
    STACK_BYTES = 1 << 30, /* Maude recurses as deep as the program has predicates */
    CANNOT_RUN = 127
};

void fail_with_output(Arena *arena, const char *cause, const char *output) {
    ArenaText message = text_create(arena);
    output += strspn(output, " \n");
    text_format(&message, "%s%s", cause, *output ? ": " : "");
    for (size_t i = 0; i < LONGEST_QUOTE && output[i] && output[i] != '\n'; i++)
        text_append(&message, output[i] >= ' ' && output[i] <= '~' ? output + i : "?", 1);
    arena->host->fail(arena->host, (ooddl_position){0}, message.bytes);
}

/* A relative entry of PATH is passed over, as it would run what lies in the current folder. */
const char *find_maude(Arena *arena) {
    const char *list = getenv("PATH");
    for (list = list ? list : "/usr/local/bin:/usr/bin"; *list; list += *list == ':') {
        size_t length = strcspn(list, ":");
        ArenaText path = text_create(arena);
        text_format(&path, "%.*s/maude", (int)length, list);
        struct stat file;
        if (*list == '/' && stat(path.bytes, &file) == 0 && S_ISREG(file.st_mode) &&
            access(path.bytes, X_OK) == 0)
            return path.bytes;
        list += length;
    }
    fail_with_output(arena,
                     "the strategy 'maude' needs the command maude, which is not on the PATH; "
                     "on Debian, install it with `apt install maude`",
                     "");
    return NULL;
}

/* The parent may have threads, so this only makes system calls. */
static _Noreturn void become_maude(const char *path, int socket, pid_t parent) {
    /* In a group of its own, it does not take Ctrl-C as a call for its debugger. */
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    struct rlimit stack;
    if (getrlimit(RLIMIT_STACK, &stack) == 0 && stack.rlim_cur < STACK_BYTES) {
        stack.rlim_cur = stack.rlim_max < STACK_BYTES ? stack.rlim_max : STACK_BYTES;
        setrlimit(RLIMIT_STACK, &stack);
    }
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    for (int stream = 0; stream <= STDERR_FILENO; stream++)
        if (dup2(socket, stream) < 0 || fcntl(stream, F_SETFD, 0) < 0)
            _exit(CANNOT_RUN);
    close_range(STDERR_FILENO + 1, ~0U, 0);
    /* Maude looks for its prelude in the current folder too. */
    if (getppid() == parent && chdir("/") == 0)
        execv(path, (char *[]){(char *)path, "-no-banner", "-no-advise", "-no-wrap",
                               "-no-ansi-color", "-no-tecla", "-batch", NULL});
    _exit(CANNOT_RUN);
}

static void start(Process *process, Arena *arena, const char *path) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        fail_with_output(arena, "cannot start maude", strerror(errno));
    process->socket = ends[0];
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0)
        become_maude(path, ends[1], parent);
    int error = errno;
    close(ends[1]);
    if (child < 0)
        fail_with_output(arena, "cannot start maude", strerror(error));
    process->id = child;
}

static size_t resident_bytes(const Process *process) {
    char buffer[128];
    snprintf(buffer, sizeof buffer, "/proc/%ld/statm", (long)process->id);
    int file = open(buffer, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    ssize_t length = read(file, buffer, sizeof buffer - 1);
    close(file);
    buffer[length > 0 ? length : 0] = '\0';
    return strtoul(buffer + strcspn(buffer, " "), NULL, 10) * (size_t)sysconf(_SC_PAGESIZE);
}

static bool is_passing(int error) {
    return error == EAGAIN || error == EINTR;
}

/* Sends what fits. If the child has stopped reading, its status or its output will say why. */
static void send_some(const Process *process, ArenaText *input) {
    ssize_t sent = send(process->socket, input->bytes, input->length, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent < 0)
        sent = is_passing(errno) ? 0 : (ssize_t)input->length;
    input->bytes += sent;
    input->length -= (size_t)sent;
    if (input->length == 0)
        shutdown(process->socket, SHUT_WR);
}

/* False at the end of the output. */
static bool receive_some(const Process *process, ArenaText *output) {
    char buffer[1 << 14];
    ssize_t length = recv(process->socket, buffer, sizeof buffer, MSG_DONTWAIT);
    if (length > 0)
        text_append(output, buffer, (size_t)length);
    return length > 0 || (length < 0 && is_passing(errno));
}

static void check_status(Arena *arena, int status, const char *output) {
    ArenaText cause = text_create(arena);
    if (WIFSIGNALED(status))
        text_format(&cause, "maude was ended by signal %d", WTERMSIG(status));
    else if (WEXITSTATUS(status) != 0)
        text_format(&cause, "maude failed with exit status %d", WEXITSTATUS(status));
    if (cause.length)
        fail_with_output(arena, cause.bytes, output);
}

ArenaText process_run(Process *process, const char *path, ArenaText input,
                      const ooddl_predicate *growing) {
    Arena *arena = input.arena;
    ooddl_host *host = arena->host;
    ArenaText output = text_create(arena);
    start(process, arena, path);
    do {
        /* Until it first prints, the child may still be a copy of this process. */
        host->poll_outside(host, growing, output.length ? resident_bytes(process) : 0);
        struct pollfd wanted = {process->socket, POLLIN | (input.length ? POLLOUT : 0), 0};
        poll(&wanted, 1, POLL_MILLISECONDS);
        if (input.length)
            send_some(process, &input);
    } while (receive_some(process, &output));

    /* In a program that ignores SIGCHLD there is no status, and the output must speak for it. */
    int status = 0;
    while (waitpid(process->id, &status, WNOHANG) == 0) {
        host->poll_outside(host, growing, 0);
        poll(NULL, 0, 1);
    }
    process->id = 0;
    process_stop(process);
    check_status(arena, status, output.bytes);
    return output;
}

void process_stop(Process *process) {
    if (process->id) {
        /* The command may be a script that has started others; it may not have its group yet. */
        kill(-process->id, SIGKILL);
        kill(process->id, SIGKILL);
        while (waitpid(process->id, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    if (process->socket >= 0)
        close(process->socket);
    *process = NO_PROCESS;
}
