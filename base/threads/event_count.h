/* A counter on which one thread waits for another. What was written before a count was raised is
 * visible to whoever has seen that count. */
#ifndef OODDL_BASE_THREADS_EVENT_COUNT_H
#define OODDL_BASE_THREADS_EVENT_COUNT_H

#include <stdatomic.h>
#include <stdint.h>

/* All zeros is an event count at zero. */
typedef struct {
    _Atomic uint32_t count;
    _Atomic uint32_t sleepers;
} EventCount;

static inline uint32_t event_count_read(const EventCount *event) {
    return atomic_load(&event->count);
}

void event_count_raise(EventCount *event);
/* Returns the count once it differs from `seen`. Spins briefly, and then sleeps. */
uint32_t event_count_wait(EventCount *event, uint32_t seen);

#endif
