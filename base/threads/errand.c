#include "base/threads/errand.h"

#include <signal.h>
#include <time.h>

enum {
    NAP_NANOSECONDS = 500 * 1000,
    MOST_UNHEEDED = 2 /* each holds a core, and memory that no limit counts */
};

typedef struct {
    Context *context;
    Errand *errand;
    bool has_thread;
} Sending;

static void *serve(void *data) {
    Errand *errand = data;
    errand->run(errand);
    atomic_store(&errand->finished, true);
    return NULL;
}

/* Releases those that have finished, or else all. Returns how many are left. */
static size_t reap(Context *context, bool all) {
    size_t left = 0;
    for (Errand **link = &context->errands; *link;) {
        Errand *errand = *link;
        if (all || atomic_load(&errand->finished)) {
            pthread_join(errand->thread, NULL);
            *link = errand->next;
            errand->release(errand);
        } else {
            link = &errand->next;
            left++;
        }
    }
    return left;
}

static void nap(Context *context) {
    context_poll(context);
    nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
}

/* A thread inherits its mask, so it is never open to a signal. */
static bool start_thread(Errand *errand) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(&errand->thread, NULL, serve, errand) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

static void send_and_wait(void *data) {
    Sending *sending = data;
    Context *context = sending->context;
    while (reap(context, false) > MOST_UNHEEDED)
        nap(context);
    /* Only the main context has a list to leave it in. */
    sending->has_thread = !context->main && start_thread(sending->errand);
    if (!sending->has_thread) {
        serve(sending->errand);
        return;
    }
    while (!atomic_load(&sending->errand->finished))
        nap(context);
    pthread_join(sending->errand->thread, NULL);
}

void errand_run(Context *context, Errand *errand) {
    Sending sending = {context, errand, false};
    if (context_protect(context, send_and_wait, &sending) == STATUS_OK)
        return;
    if (sending.has_thread) {
        errand->next = context->errands;
        context->errands = errand;
    } else {
        errand->release(errand);
    }
    context_rethrow(context);
}

void errands_close(Context *context) {
    reap(context, true);
}
