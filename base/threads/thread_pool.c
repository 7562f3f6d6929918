#include "base/threads/thread_pool.h"

#include <pthread.h>
#include <signal.h>

#include "base/memory/heap.h"
#include "base/threads/cores.h"
#include "base/threads/event_count.h"

typedef struct {
    Beacon turns; /* raised for each run, and once more to end the thread */
    Crew *crew;
    uint32_t number;
    bool asked_for_thread, has_thread;
    pthread_t thread;
    Context *context;
} Worker;

struct Crew {
    Heap *heap;
    Worker *workers[LARGEST_CREW];
    uint32_t worker_count;

    void (*task)(void *data, uint32_t worker); /* null between runs */
    void *data;
    Beacon finished; /* counts the turns that threads have ended */
    Worker *failed;  /* the first to do so in this run, or null */
};

void crew_resize(Context *context, uint64_t size) {
    if (size == 0)
        size = cores_available();
    context->crew_size = size < LARGEST_CREW ? (uint32_t)size : LARGEST_CREW;
}

uint32_t crew_size(const Context *context) {
    return context->crew && context->crew->task ? 1 : context->crew_size;
}

static void found(void *data) {
    Heap *heap = data;
    Crew *crew = NEW(heap, Crew);
    crew->heap = heap;
    heap->context->crew = crew;
}

static void recruit(Context *context, uint32_t size) {
    if (!context->crew) {
        Heap *heap = heap_create(context);
        if (context_protect(context, found, heap) != STATUS_OK) {
            heap_destroy(heap);
            context_rethrow(context);
        }
    }
    for (Crew *crew = context->crew; crew->worker_count < size; crew->worker_count++) {
        Worker *worker = NEW(crew->heap, Worker);
        *worker = (Worker){.crew = crew, .number = crew->worker_count, .context = context};
        if (worker->number > 0) {
            worker->context = NEW(crew->heap, Context);
            context_initialize(worker->context);
            worker->context->main = context;
        }
        crew->workers[worker->number] = worker;
    }
}

Context *crew_context(Context *context, uint32_t worker) {
    if (worker == 0)
        return context;
    recruit(context, worker + 1);
    return context->crew->workers[worker]->context;
}

static void run_task(void *data) {
    const Worker *worker = data;
    worker->crew->task(worker->crew->data, worker->number);
}

static void take_turn(Worker *worker) {
    if (context_protect(worker->context, run_task, worker) != STATUS_OK &&
        !atomic_exchange(&context_main(worker->context)->abandoned, true))
        worker->crew->failed = worker;
}

static void *serve(void *data) {
    Worker *worker = data;
    for (uint32_t turns = 0;;) {
        turns = beacon_wait(&worker->turns, turns);
        if (!worker->crew->task)
            return NULL;
        take_turn(worker);
        beacon_raise(&worker->crew->finished);
    }
}

/* A thread inherits its mask, so it is never open to a signal. */
static void start_thread(Worker *worker) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    worker->asked_for_thread = true;
    worker->has_thread = !context_is_denied(worker->context) &&
                         pthread_create(&worker->thread, NULL, serve, worker) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void take_all_turns(Context *context, uint32_t size) {
    Crew *crew = context->crew;
    uint32_t finished = beacon_count(&crew->finished);
    uint32_t expected = finished;
    for (uint32_t i = 1; i < size; i++) {
        Worker *worker = crew->workers[i];
        worker->context->growing = context->growing;
        if (!worker->asked_for_thread)
            start_thread(worker);
        expected += worker->has_thread;
        beacon_raise(&worker->turns);
    }
    for (uint32_t i = 0; i < size; i++)
        if (!crew->workers[i]->has_thread)
            take_turn(crew->workers[i]);
    while (finished != expected)
        finished = beacon_wait(&crew->finished, finished);
}

void crew_run(Context *context, void (*task)(void *data, uint32_t worker), void *data) {
    uint32_t size = crew_size(context);
    if (size == 1) {
        task(data, 0);
        return;
    }
    recruit(context, size);
    Crew *crew = context->crew;
    crew->task = task;
    crew->data = data;
    crew->failed = NULL;
    take_all_turns(context, size);
    crew->task = NULL;
    if (!crew->failed)
        return;
    atomic_store(&context->abandoned, false);
    context_rethrow(crew->failed->context);
}

void crew_close(Context *context) {
    Crew *crew = context->crew;
    if (!crew)
        return;
    for (uint32_t i = 0; i < crew->worker_count; i++) {
        if (crew->workers[i]->has_thread) {
            beacon_raise(&crew->workers[i]->turns);
            pthread_join(crew->workers[i]->thread, NULL);
        }
    }
    context->crew = NULL;
    heap_destroy(crew->heap);
}
