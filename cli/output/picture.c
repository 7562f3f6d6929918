#include "cli/output/picture.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "cli/terminal/messages.h"
#include "cli/terminal/progress.h"
#include "cli/terminal/signals.h"

extern char **environ;

/* Returns an errno. */
static int start_dot(pid_t *child, const char *type, FILE *graph, FILE *picture) {
    char type_option[16];
    snprintf(type_option, sizeof type_option, "-T%s", type);
    char *arguments[] = {"dot", type_option, NULL};
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    error = posix_spawn_file_actions_adddup2(&actions, fileno(graph), STDIN_FILENO);
    if (!error)
        error = posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
    if (!error)
        error = posix_spawnp(child, "dot", &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

static bool is_stopped(void) {
    return signals_received() || signals_cancelled();
}

static ooddl_status await_dot(pid_t child, double timeout) {
    int result = -1;
    while (waitpid(child, &result, WNOHANG) == 0) {
        if (is_stopped() || (timeout > 0 && progress_elapsed() > timeout)) {
            kill(child, SIGKILL);
            waitpid(child, &result, 0);
            if (is_stopped())
                break;
            return complain(OODDL_LIMIT,
                            "time limit of %g s reached while Graphviz was drawing; try a smaller "
                            "--graph-limit",
                            timeout);
        }
        nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
    }
    if (is_stopped())
        return OODDL_INTERRUPTED;
    return result == 0 ? OODDL_OK : complain(OODDL_ERROR, "Graphviz could not draw the graph");
}

static ooddl_status run_dot(FILE *graph, FILE *picture, const Options *options) {
    pid_t child;
    int error = start_dot(&child, options->picture, graph, picture);
    if (error)
        return complain(OODDL_ERROR,
                        "cannot run dot: %s\nInstall Graphviz to draw %s, or write a .dot file.",
                        strerror(error), options->output);
    return await_dot(child, options->timeout);
}

static ooddl_status copy_picture(OutputFile *output, FILE *picture) {
    char block[1 << 14];
    rewind(picture);
    for (size_t count; (count = fread(block, 1, sizeof block, picture)) > 0;)
        output_write(output, block, count);
    if (ferror(picture))
        return complain(OODDL_ERROR, "cannot read the picture back: %s", strerror(errno));
    return output->status;
}

/* Both sides of dot are files without names: pipes could block, and dot does not notice when its
 * own writes fail. */
ooddl_status picture_render(OutputFile *output, ooddl_text graph, const Options *options) {
    progress_clear();
    FILE *source = tmpfile();
    FILE *picture = source ? tmpfile() : NULL;
    ooddl_status status;
    if (!picture || fwrite(graph.bytes, 1, graph.length, source) != graph.length ||
        fflush(source) != 0 || lseek(fileno(source), 0, SEEK_SET) != 0)
        status = complain(OODDL_ERROR, "cannot write a temporary file: %s", strerror(errno));
    else
        status = run_dot(source, picture, options);
    if (!status)
        status = copy_picture(output, picture);
    if (source)
        fclose(source);
    if (picture)
        fclose(picture);
    return status;
}
