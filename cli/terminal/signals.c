#include "cli/terminal/signals.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#define GRACE_SECONDS 0.8
#define LONGEST_WAIT 1e9

static const int STOP_SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};

/* A handler has no argument to carry these. */
static ooddl_engine *volatile watched;
static const char *volatile guarded;
static volatile sig_atomic_t received, cancelled, overdue, survives;
static char last_words[96];

/* Zero disarms it. */
static void set_alarm(double seconds) {
    struct itimerval timer = {0};
    if (seconds > 0 && seconds < LONGEST_WAIT) {
        long long microseconds = (long long)(seconds * 1e6) + 1;
        timer.it_value = (struct timeval){microseconds / 1000000, microseconds % 1000000};
    }
    setitimer(ITIMER_REAL, &timer, NULL);
}

/* Without SA_RESTART, so that a read or a write that is blocked returns. */
static void set_handler(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

/* With SA_RESTART, so that no line is read or written in part. */
static void set_quiet_handler(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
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
    set_alarm(GRACE_SECONDS);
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

void signals_survive_interrupts(void) {
    survives = true;
    set_quiet_handler(SIGINT, cancel);
}

/* Standard error may be the very pipe that is blocked. */
static _Noreturn void end_overdue(void) {
    if (guarded)
        unlink(guarded);
    struct pollfd errors = {STDERR_FILENO, POLLOUT, 0};
    if (poll(&errors, 1, 0) > 0 && errors.revents == POLLOUT)
        (void)!write(STDERR_FILENO, last_words, strlen(last_words));
    _exit(OODDL_LIMIT);
}

static void note_deadline(int number) {
    (void)number;
    if (survives)
        cancelled = true;
    else if (overdue)
        end_overdue();
    else
        set_alarm(GRACE_SECONDS);
    overdue = true;
}

void signals_limit_time(double seconds) {
    if (received)
        return;
    set_alarm(0);
    overdue = false;
    if (seconds <= 0)
        return;
    snprintf(last_words, sizeof last_words, "ooddl-query: error: time limit of %g s reached\n",
             seconds);
    set_quiet_handler(SIGALRM, note_deadline);
    set_alarm(seconds);
}

bool signals_overdue(void) {
    return overdue;
}

void signals_wind_up(ooddl_status status) {
    if (!received && !(overdue && status == OODDL_LIMIT)) {
        signals_limit_time(0);
        return;
    }
    set_alarm(GRACE_SECONDS);
    last_words[0] = '\0';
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
