/* Work that cannot be interrupted, such as a call of GMP, done on a thread of its own so that the
 * caller can go on polling. If a poll fails, the errand is left to finish unheeded. So it may touch
 * nothing but what it owns, which no heap does. */
#ifndef OODDL_BASE_THREADS_ERRAND_H
#define OODDL_BASE_THREADS_ERRAND_H

#include <pthread.h>

#include "base/context.h"

/* The start of a block from malloc. Callers set only the functions. */
typedef struct Errand Errand;
struct Errand {
    void (*run)(Errand *errand);
    void (*release)(Errand *errand); /* frees it, whether or not it has run */
    Errand *next;
    pthread_t thread;
    atomic_bool finished;
};

/* Returns once it has run, for the caller to release. A failure takes it over. */
void errand_run(Context *context, Errand *errand);
/* Waits for those that were left, and releases them. */
void errands_close(Context *context);

#endif
