#include "net/fire/share.h"

#include "base/threads/thread_pool.h"
#include "net/compile/assemble.h"
#include "net/fire/feedback.h"
#include "tabling/tables/relation.h"

enum {
    SLICES_PER_WORKER = 4, /* interleaved, since the work is seldom spread evenly */
    MERGE_AHEAD = 8
};

/* A worker's stand-ins for all that a pipeline writes to. */
typedef struct {
    Net net;
    Relation head;
    Pipeline pipeline;
} StandIn;

typedef struct {
    const Pipeline *pipeline;
    StandIn **workers;
    uint32_t count;
} SharedLoop;

/* Nothing else writes while the first worker does, so it may fill a table that nothing reads. */
static bool writes_in_place(const Pipeline *pipeline, uint32_t worker) {
    return worker == 0 && pipeline->join->head->direct;
}

static StandIn *create_worker(Heap *parent, const Pipeline *pipeline, uint32_t number) {
    Relation *head = pipeline->join->head;
    Heap *heap = heap_create_child(parent);
    heap->context = thread_pool_context(parent->context, number);
    StandIn *worker = NEW(heap, StandIn);
    const Net *net = head->net;
    worker->net = (Net){.heap = heap,
                        .evaluator = net->evaluator,
                        .check_watched = feedback_poll,
                        .share = share_loop,
                        .slice_count = 1};
    if (net->work_limit)
        worker->net.work_limit = net->work_limit > net->work ? net->work_limit - net->work : 1;
    worker->head = *head;
    worker->head.net = &worker->net;
    worker->head.direct = true;
    worker->head.pending.count = 0;
    if (!writes_in_place(pipeline, number))
        worker->head.table = table_create(heap, head->table.keys.width);
    worker->pipeline = (Pipeline){.heap = heap,
                                  .join = pipeline->join,
                                  .arranged = pipeline->arranged,
                                  .feedback = pipeline->feedback,
                                  .follows = number > 0};
    worker->pipeline.arranged.head = &worker->head;
    assemble(parent, &worker->pipeline);
    for (Step *step = worker->pipeline.first; step; step = step->next)
        if (step->probe)
            probe_prepare(step->probe);
    if (net->watched == pipeline)
        feedback_watch(&worker->net, &worker->pipeline);
    return worker;
}

static void work(void *data, uint32_t number) {
    const SharedLoop *sharing = data;
    StandIn *worker = sharing->workers[number];
    Net *net = &worker->net;
    const Step *entry = sharing->pipeline->first;
    Step *loop = worker->pipeline.first;
    while (!step_is_loop(loop))
        loop = loop->next;
    loop->shareable = &worker->pipeline;
    net->slice_count = sharing->count * SLICES_PER_WORKER;
    for (net->slice = number; net->slice < net->slice_count && !net->gave_up;
         net->slice += sharing->count) {
        pipeline_run(&worker->pipeline, entry->row, &entry->set);
        pipeline_finish(&worker->pipeline);
    }
}

static void merge(Relation *head, const Table *table) {
    Net *net = head->net;
    for (uint32_t row = 0; row < table->sets.count; row++) {
        if (row + MERGE_AHEAD < table->sets.count)
            key_map_prefetch(&head->table.keys, key_map_key(&table->keys, row + MERGE_AHEAD));
        relation_write(head, key_map_key(&table->keys, row), &table->sets.items[row], &net->buffer);
        net_spend(net, 1);
    }
}

/* False if some worker gave up. */
static bool share(const Pipeline *pipeline) {
    Relation *head = pipeline->join->head;
    Net *net = head->net;
    Heap *scratch = heap_create_child(net->heap);
    uint32_t count = thread_pool_size(scratch->context);
    SharedLoop sharing = {pipeline, NEW_ARRAY(scratch, StandIn *, count), count};
    for (uint32_t i = 0; i < count; i++)
        sharing.workers[i] = create_worker(scratch, pipeline, i);
    thread_pool_run(scratch->context, work, &sharing);
    bool finished = true;
    for (uint32_t i = 0; i < count; i++) {
        const StandIn *worker = sharing.workers[i];
        if (writes_in_place(pipeline, i))
            head->table = worker->head.table;
        else
            merge(head, &worker->head.table);
        net->work += worker->net.work;
        finished &= !worker->net.gave_up;
    }
    heap_destroy(scratch);
    return finished;
}

/* Which answers a limit gives, and what a profile counts, must not depend on the threads. */
static bool is_worth_sharing(const Net *net, size_t count) {
    return count >= WORTH_SHARING && !net->streaming && !net->tracing && !net->host->profiling &&
           thread_pool_size(net->heap->context) > 1;
}

Slice share_loop(Step *step, size_t count) {
    const Net *net = step->net;
    if (net->slice_count)
        return (Slice){count * net->slice / net->slice_count,
                       count * (net->slice + 1) / net->slice_count};
    if (!is_worth_sharing(net, count))
        return (Slice){0, count};
    Pipeline *pipeline = step->shareable;
    bool finished = share(pipeline);
    if (net->watched == pipeline)
        feedback_poll(pipeline);
    if (finished)
        return (Slice){0, 0};
    step->shareable = NULL;
    return (Slice){0, count};
}
