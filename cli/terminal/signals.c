#include "cli/terminal/signals.h"

#include <signal.h>
#include <unistd.h>

enum {
    GRACE_SECONDS = 3
};

static const int STOP_SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};

/* A handler has no argument to carry these. */
static ooddl_engine *volatile watched;
static const char *volatile guarded;
static volatile sig_atomic_t received, cancelled;

/* Without SA_RESTART, so that a read or a write that is blocked returns. */
static void set_handler(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static void stop_now(int number) {
    (void)number;
    if (guarded)
        unlink(guarded);
    set_handler(received, SIG_DFL);
    raise(received);
}

static void request_stop(int number) {
    if (received) {
        stop_now(number);
        return;
    }
    received = number;
    ooddl_interrupt(watched);
    set_handler(SIGALRM, stop_now);
    alarm(GRACE_SECONDS);
}

/* A signal that the caller ignores, as nohup does, stays ignored. */
static void set_stop_handlers(void (*handler)(int)) {
    for (size_t i = 0; i < sizeof STOP_SIGNALS / sizeof STOP_SIGNALS[0]; i++) {
        struct sigaction old;
        if (sigaction(STOP_SIGNALS[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            set_handler(STOP_SIGNALS[i], handler);
    }
}

void signals_catch(ooddl_engine *engine) {
    watched = engine;
    set_stop_handlers(request_stop);
    /* A file that outgrows its limit is then a failed write like any other. */
    set_handler(SIGXFSZ, SIG_IGN);
}

static void cancel(int number) {
    (void)number;
    cancelled = true;
    ooddl_interrupt(watched);
}

/* With SA_RESTART, so that no line is read or written in part. */
void signals_survive_interrupts(void) {
    struct sigaction action = {.sa_handler = cancel, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
}

bool signals_cancelled(void) {
    return cancelled;
}

void signals_forget_cancel(void) {
    cancelled = false;
}

void signals_guard_file(const char *path) {
    guarded = path;
}

int signals_received(void) {
    return received;
}

void signals_finish(void) {
    set_stop_handlers(SIG_DFL);
    if (received)
        raise(received);
}
