#include "cli/evaluation.h"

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

ooddl_status evaluate(const Options *options,
                      ooddl_status (*work)(ooddl_engine *engine, const Options *options)) {
    ooddl_engine *engine = ooddl_open();
    if (!engine)
        return complain_of_memory();
    progress_start(engine);
    signals_catch(engine);
    ooddl_status status = work(engine, options);
    progress_clear();
    signals_finish();
    if (must_close(options))
        ooddl_close(engine);
    return status;
}

void evaluation_lift_limits(ooddl_engine *engine, ooddl_status status) {
    signals_wind_up(status);
    progress_clear();
    ooddl_limit_memory(engine, 0);
    ooddl_limit_time(engine, 0);
}
