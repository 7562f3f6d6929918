/* Every worker cuts blocks off the file, one at a time, and scans them. Worker 0 alone adds them to
 * the rows, in the file's order, so values are numbered and faults are met as on one thread.
 *
 * Most strings of a large file are known already, and finding them is most of the work. Scans do
 * that while new ones are added, and keep out only while the store's tables may move.
 */
#include <pthread.h>

#include "base/threads/event_count.h"
#include "base/threads/thread_pool.h"
#include "facts/read/reader.h"

enum {
    MOST_WORKERS = 4, /* more would only wait for the first */
    BLOCKS_EACH = 4,
    QUEUE_LENGTH = MOST_WORKERS * BLOCKS_EACH,
    SMALLEST_SHARED_FILE = 2 * BLOCK_SIZE,
    BOLDEST_GUESS = 16 /* times the cells so far: a file's start may be unlike its rest */
};

typedef struct {
    TextBlock block;
    size_t bytes_read; /* of the file, up to its end */
    atomic_bool is_busy;
} BlockJob;

typedef struct ParallelRead ParallelRead;

typedef struct {
    ParallelRead *pipeline;
    Heap *heap;
    bool adds_rows;
    bool holds_store;
    BlockJob jobs[BLOCKS_EACH];
} ReadWorker;

struct ParallelRead {
    Context *context;
    FactReader *reader;
    Scanning scanning;
    size_t file_size;

    EventCount progress; /* raised whenever someone may have something new to do */
    pthread_rwlock_t store;
    atomic_bool has_failed;

    atomic_bool is_cutting; /* who sets it may use the cutter */
    Cutter *cutter;
    _Atomic size_t cut_count;
    atomic_bool all_cut;

    BlockJob *_Atomic scanned[QUEUE_LENGTH];
    size_t added_count;
    ReadWorker workers[MOST_WORKERS];
};

static void hold_store(ReadWorker *worker, bool alone) {
    (alone ? pthread_rwlock_wrlock : pthread_rwlock_rdlock)(&worker->pipeline->store);
    worker->holds_store = true;
}

static void release_store(ReadWorker *worker) {
    if (worker->holds_store)
        pthread_rwlock_unlock(&worker->pipeline->store);
    worker->holds_store = false;
}

/* Makes room for as many cells as the file seems to hold, so that they are not moved as they grow.
 */
static void expect_cells(const ParallelRead *pipeline, const BlockJob *job) {
    FactReader *reader = pipeline->reader;
    size_t count = reader->cells.count + job->block.cells.count;
    if (count <= reader->cells.capacity || job->bytes_read >= pipeline->file_size)
        return;
    double growth = (double)pipeline->file_size / (double)job->bytes_read;
    size_t wanted = (size_t)((double)count * (growth < BOLDEST_GUESS ? growth : BOLDEST_GUESS));
    VECTOR_RESERVE(reader->heap, reader->cells, wanted + job->block.cells.count);
}

static bool add_next(ReadWorker *worker) {
    ParallelRead *pipeline = worker->pipeline;
    BlockJob *job = atomic_exchange(&pipeline->scanned[pipeline->added_count % QUEUE_LENGTH], NULL);
    if (!job)
        return false;
    context_poll(pipeline->context);
    expect_cells(pipeline, job);
    if (!reader_can_share(pipeline->reader, &job->block))
        hold_store(worker, true);
    reader_add_block(pipeline->reader, &job->block);
    release_store(worker);
    pipeline->added_count++;
    job->is_busy = false;
    event_count_raise(&pipeline->progress);
    return true;
}

static bool scan_next(ReadWorker *worker) {
    ParallelRead *pipeline = worker->pipeline;
    BlockJob *job = worker->jobs;
    while (job < worker->jobs + BLOCKS_EACH && job->is_busy)
        job++;
    if (job == worker->jobs + BLOCKS_EACH || atomic_exchange(&pipeline->is_cutting, true))
        return false;
    job->block.heap = worker->heap;
    if (!cutter_next(pipeline->cutter, &job->block)) {
        pipeline->all_cut = true;
        event_count_raise(&pipeline->progress);
        return false;
    }
    job->bytes_read = pipeline->cutter->bytes_read;
    job->is_busy = true;
    size_t number = pipeline->cut_count++;
    pipeline->is_cutting = false;
    event_count_raise(&pipeline->progress);

    hold_store(worker, false);
    block_scan(&job->block, &pipeline->scanning);
    release_store(worker);
    pipeline->scanned[number % QUEUE_LENGTH] = job;
    event_count_raise(&pipeline->progress);
    return true;
}

static void work(void *data) {
    ReadWorker *worker = data;
    ParallelRead *pipeline = worker->pipeline;
    for (;;) {
        uint32_t seen = event_count_read(&pipeline->progress);
        if (pipeline->has_failed)
            return;
        if ((worker->adds_rows && add_next(worker)) || scan_next(worker))
            continue;
        if (pipeline->all_cut &&
            (!worker->adds_rows || pipeline->added_count == pipeline->cut_count))
            return;
        event_count_wait(&pipeline->progress, seen);
    }
}

/* A worker that fails must leave no one waiting. */
static void take_part(void *data, uint32_t number) {
    ParallelRead *pipeline = data;
    if (number >= MOST_WORKERS)
        return;
    ReadWorker *worker = &pipeline->workers[number];
    if (context_protect(worker->heap->context, work, worker) == STATUS_OK)
        return;
    release_store(worker);
    pipeline->has_failed = true;
    event_count_raise(&pipeline->progress);
    context_rethrow(worker->heap->context);
}

static void run(void *data) {
    ParallelRead *pipeline = data;
    if (pipeline->file_size < SMALLEST_SHARED_FILE) {
        take_part(pipeline, 0);
        return;
    }
    for (uint32_t i = 1; i < MOST_WORKERS && i < thread_pool_size(pipeline->context); i++)
        pipeline->workers[i] = (ReadWorker){
            .pipeline = pipeline, .heap = heap_create(thread_pool_context(pipeline->context, i))};
    thread_pool_run(pipeline->context, take_part, pipeline);
}

void pipeline_load(FactReader *reader, Cutter *cutter, TextBlock *first, size_t file_size) {
    ParallelRead pipeline = {.context = reader->heap->context,
                             .reader = reader,
                             .scanning = reader->scanning,
                             .file_size = file_size,
                             .store = PTHREAD_RWLOCK_INITIALIZER,
                             .cutter = cutter};
    pipeline.workers[0] = (ReadWorker){
        .pipeline = &pipeline, .heap = first->heap, .adds_rows = true, .jobs = {{.block = *first}}};
    Status status = context_protect(pipeline.context, run, &pipeline);
    pthread_rwlock_destroy(&pipeline.store);
    for (uint32_t i = 1; i < MOST_WORKERS; i++)
        heap_destroy(pipeline.workers[i].heap);
    if (status != STATUS_OK)
        context_rethrow(pipeline.context);
}
