/* ooddl-query: answers queries over Datalog and OODL programs. */
#include <errno.h>
#include <string.h>

#include "cli/options/command_line.h"
#include "cli/output/stats.h"
#include "cli/prompt/prompt.h"
#include "cli/run.h"
#include "cli/terminal/messages.h"
#include "cli/terminal/progress.h"
#include "cli/terminal/signals.h"

/* Exiting frees large tables far sooner than closing the engine would. But a leak checker must see
 * them go, and a plug-in is promised a call of its `close`. */
static bool must_close(const Options *options) {
#if defined(__SANITIZE_ADDRESS__)
    (void)options;
    return true;
#else
    return options->plugins.count > 0;
#endif
}

static ooddl_status evaluate(const Options *options) {
    ooddl_engine *engine = ooddl_open();
    if (!engine)
        return complain_of_memory();
    progress_start(engine);
    signals_catch(engine);
    ooddl_status status =
        options->interactive ? prompt_run(engine, options) : run_command(engine, options);
    signals_wind_up(status);
    progress_clear();
    /* A run that reached a limit still gets its statistics. */
    ooddl_limit_memory(engine, 0);
    ooddl_limit_time(engine, 0);
    const ooddl_report *report;
    if (options->stats && ooddl_measure(engine, &report) == OODDL_OK)
        stats_print(stderr, report, options);
    if (options->profile && status != OODDL_ERROR && status != OODDL_USAGE)
        profile_print(engine);
    signals_finish();
    if (must_close(options))
        ooddl_close(engine);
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
        status = about ? print_about(options.action) : evaluate(&options);
    }
    options_release(&options);
    return (int)status;
}
