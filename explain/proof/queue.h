/* A priority queue: least priority first, and among equals the earliest. */
#ifndef OODDL_EXPLAIN_PROOF_QUEUE_H
#define OODDL_EXPLAIN_PROOF_QUEUE_H

#include "base/memory/heap.h"

typedef struct {
    uint64_t priority;
    uint64_t arrival;
    void *item;
} QueueEntry;

/* All zeros is an empty queue. The next entry is entries.items[0]. */
typedef struct {
    VECTOR(QueueEntry) entries;
    uint64_t arrivals;
} Queue;

void queue_push(Heap *heap, Queue *queue, uint64_t priority, void *item);
/* The queue must not be empty. */
QueueEntry queue_pop(Queue *queue);

#endif
