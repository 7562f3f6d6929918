#include "cli/signals.h"

#include <signal.h>

static const int STOP_SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};

/* A handler has no argument to carry these. */
static ooddl_engine *volatile watched;
static volatile sig_atomic_t received;

static void request_stop(int number) {
    received = number;
    ooddl_interrupt(watched);
}

/* A signal that the caller ignores, as nohup does, stays ignored. Without SA_RESTART, a read or a
 * write that is blocked returns. */
static void set_handlers(void (*handler)(int)) {
    for (size_t i = 0; i < sizeof STOP_SIGNALS / sizeof STOP_SIGNALS[0]; i++) {
        int number = STOP_SIGNALS[i];
        struct sigaction action;
        if (sigaction(number, NULL, &action) != 0 || action.sa_handler == SIG_IGN)
            continue;
        action = (struct sigaction){.sa_handler = handler,
                                    .sa_flags = number == SIGPIPE ? 0 : (int)SA_RESETHAND};
        sigemptyset(&action.sa_mask);
        sigaction(number, &action, NULL);
    }
}

void signals_catch(ooddl_engine *engine) {
    watched = engine;
    set_handlers(request_stop);
    /* A file that outgrows its limit is then a failed write like any other. */
    signal(SIGXFSZ, SIG_IGN);
}

int signals_received(void) {
    return received;
}

void signals_finish(void) {
    set_handlers(SIG_DFL);
    if (received)
        raise(received);
}
