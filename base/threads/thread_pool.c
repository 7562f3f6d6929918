#include "base/threads/thread_pool.h"

#include <pthread.h>
#include <signal.h>

#include "base/memory/heap.h"
#include "base/threads/cores.h"
#include "base/threads/event_count.h"

typedef struct {
    EventCount turns; /* raised for each run, and once more to end the thread */
    ThreadPool *thread_pool;
    uint32_t number;
    bool asked_for_thread, has_thread;
    pthread_t thread;
    Context *context;
} PoolWorker;

struct ThreadPool {
    Heap *heap;
    PoolWorker *workers[MOST_THREADS];
    uint32_t worker_count;

    void (*task)(void *data, uint32_t worker); /* null between runs */
    void *data;
    EventCount finished; /* counts the turns that threads have ended */
    PoolWorker *failed;  /* the first to do so in this run, or null */
};

void thread_pool_resize(Context *context, uint64_t size) {
    if (size == 0)
        size = cores_available();
    context->thread_pool_size = size < MOST_THREADS ? (uint32_t)size : MOST_THREADS;
}

uint32_t thread_pool_size(const Context *context) {
    return context->thread_pool && context->thread_pool->task ? 1 : context->thread_pool_size;
}

static void found(void *data) {
    Heap *heap = data;
    ThreadPool *pool = NEW(heap, ThreadPool);
    pool->heap = heap;
    heap->context->thread_pool = pool;
}

static void recruit(Context *context, uint32_t size) {
    if (!context->thread_pool) {
        Heap *heap = heap_create(context);
        if (context_protect(context, found, heap) != STATUS_OK) {
            heap_destroy(heap);
            context_rethrow(context);
        }
    }
    for (ThreadPool *pool = context->thread_pool; pool->worker_count < size; pool->worker_count++) {
        PoolWorker *worker = NEW(pool->heap, PoolWorker);
        *worker =
            (PoolWorker){.thread_pool = pool, .number = pool->worker_count, .context = context};
        if (worker->number > 0) {
            worker->context = NEW(pool->heap, Context);
            context_initialize(worker->context);
            worker->context->main = context;
        }
        pool->workers[worker->number] = worker;
    }
}

Context *thread_pool_context(Context *context, uint32_t worker) {
    if (worker == 0)
        return context;
    recruit(context, worker + 1);
    return context->thread_pool->workers[worker]->context;
}

static void run_task(void *data) {
    const PoolWorker *worker = data;
    worker->thread_pool->task(worker->thread_pool->data, worker->number);
}

static void take_turn(PoolWorker *worker) {
    if (context_protect(worker->context, run_task, worker) != STATUS_OK &&
        !atomic_exchange(&context_main(worker->context)->abandoned, true))
        worker->thread_pool->failed = worker;
}

static void *serve(void *data) {
    PoolWorker *worker = data;
    for (uint32_t turns = 0;;) {
        turns = event_count_wait(&worker->turns, turns);
        if (!worker->thread_pool->task)
            return NULL;
        take_turn(worker);
        event_count_raise(&worker->thread_pool->finished);
    }
}

/* A thread inherits its mask, so it is never open to a signal. */
static void start_thread(PoolWorker *worker) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    worker->asked_for_thread = true;
    worker->has_thread = !context_is_denied(worker->context) &&
                         pthread_create(&worker->thread, NULL, serve, worker) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void take_all_turns(Context *context, uint32_t size) {
    ThreadPool *pool = context->thread_pool;
    uint32_t finished = event_count_read(&pool->finished);
    uint32_t expected = finished;
    for (uint32_t i = 1; i < size; i++) {
        PoolWorker *worker = pool->workers[i];
        worker->context->growing = context->growing;
        if (!worker->asked_for_thread)
            start_thread(worker);
        expected += worker->has_thread;
        event_count_raise(&worker->turns);
    }
    for (uint32_t i = 0; i < size; i++)
        if (!pool->workers[i]->has_thread)
            take_turn(pool->workers[i]);
    while (finished != expected)
        finished = event_count_wait(&pool->finished, finished);
}

void thread_pool_run(Context *context, void (*task)(void *data, uint32_t worker), void *data) {
    uint32_t size = thread_pool_size(context);
    if (size == 1) {
        task(data, 0);
        return;
    }
    recruit(context, size);
    ThreadPool *pool = context->thread_pool;
    pool->task = task;
    pool->data = data;
    pool->failed = NULL;
    take_all_turns(context, size);
    pool->task = NULL;
    if (!pool->failed)
        return;
    atomic_store(&context->abandoned, false);
    context_rethrow(pool->failed->context);
}

void thread_pool_close(Context *context) {
    ThreadPool *pool = context->thread_pool;
    if (!pool)
        return;
    for (uint32_t i = 0; i < pool->worker_count; i++) {
        if (pool->workers[i]->has_thread) {
            event_count_raise(&pool->workers[i]->turns);
            pthread_join(pool->workers[i]->thread, NULL);
        }
    }
    context->thread_pool = NULL;
    heap_destroy(pool->heap);
}
