/* ooddl-query: answers queries over Datalog and OODL programs. */
#include <errno.h>
#include <string.h>

#include "cli/evaluation.h"
#include "cli/options/command_line.h"
#include "cli/output/stats.h"
#include "cli/prompt/prompt.h"
#include "cli/run.h"
#include "cli/terminal/messages.h"

static ooddl_status work(ooddl_engine *engine, const Options *options) {
    ooddl_status status =
        options->interactive ? prompt_run(engine, options) : run_command(engine, options);
    evaluation_lift_limits(engine, status);
    const ooddl_report *report;
    if (options->stats && ooddl_measure(engine, &report) == OODDL_OK)
        stats_print(stderr, report, options);
    if (options->profile && status != OODDL_ERROR && status != OODDL_USAGE)
        profile_print(stderr, engine);
    return status;
}

static ooddl_status print_about(Action action) {
    if (action == ACTION_HELP)
        options_print_help(stdout);
    else
        puts("ooddl-query " OODDL_VERSION);
    if (fflush(stdout) != 0)
        return complain(OODDL_ERROR, "cannot write the output: %s", strerror(errno));
    return OODDL_OK;
}

/* The library's statuses are numbered as exit statuses are. */
int main(int count, char **arguments) {
    Options options;
    ooddl_status status = options_read(&options, count, arguments);
    if (!status) {
        bool about = options.action == ACTION_HELP || options.action == ACTION_VERSION;
        status = about ? print_about(options.action) : evaluate(&options, work);
    }
    options_release(&options);
    return (int)status;
}
