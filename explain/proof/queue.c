#include "explain/proof/queue.h"

#include <assert.h>

static bool precedes(QueueEntry left, QueueEntry right) {
    return left.priority != right.priority ? left.priority < right.priority
                                           : left.arrival < right.arrival;
}

void queue_push(Heap *heap, Queue *queue, uint64_t priority, void *item) {
    QueueEntry entry = {priority, queue->arrivals++, item};
    size_t place = queue->entries.count;
    VECTOR_PUSH(heap, queue->entries, entry);
    QueueEntry *entries = queue->entries.items;
    for (; place > 0 && precedes(entry, entries[(place - 1) / 2]); place = (place - 1) / 2)
        entries[place] = entries[(place - 1) / 2];
    entries[place] = entry;
}

QueueEntry queue_pop(Queue *queue) {
    assert(queue->entries.count > 0);
    QueueEntry *entries = queue->entries.items;
    QueueEntry first = entries[0];
    size_t count = --queue->entries.count;
    size_t place = 0;
    for (size_t child = 1; child < count; place = child, child = 2 * child + 1) {
        if (child + 1 < count && precedes(entries[child + 1], entries[child]))
            child++;
        if (!precedes(entries[child], entries[count]))
            break;
        entries[place] = entries[child];
    }
    entries[place] = entries[count];
    return first;
}
