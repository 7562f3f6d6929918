/* The threads of one engine. They start at first use, block all signals, and end in
 * thread_pool_close.
 *
 * Each worker has a Context of its own, for its heaps, polls and failures. Its memory counts toward
 * the main context's limit and peak, and it sees that one's interrupts and deadline. Only worker 0,
 * the caller, has listeners: the others' warnings go unheard. Between runs the caller may use and
 * destroy the workers' heaps as its own.
 */
#ifndef OODDL_BASE_THREADS_THREAD_POOL_H
#define OODDL_BASE_THREADS_THREAD_POOL_H

#include "base/context.h"

enum {
    MOST_THREADS = 64
};

/* Zero asks for a worker on each core that the process may use. A new context has one worker. */
void thread_pool_resize(Context *context, uint64_t size);
/* One inside a task: a run within a run takes place on the worker that asks for it. */
uint32_t thread_pool_size(const Context *context);
/* Worker 0's is `context` itself. It lasts until thread_pool_close. A task may ask for its own. */
Context *thread_pool_context(Context *context, uint32_t worker);

/* Runs the task once for each worker, and returns when all have ended. The first failure stops the
 * others at their next poll, and is rethrown. If the system refuses a thread, that worker's turn
 * comes after the caller's, so a task must never wait for another to begin. */
void thread_pool_run(Context *context, void (*task)(void *data, uint32_t worker), void *data);

/* Call it once the workers' heaps are destroyed. */
void thread_pool_close(Context *context);

#endif
