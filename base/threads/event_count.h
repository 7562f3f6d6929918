/* A counter on which one thread waits for another. What was written before a count was raised is
 * visible to whoever has seen that count. */
#ifndef OODDL_BASE_THREADS_EVENT_COUNT_H
#define OODDL_BASE_THREADS_EVENT_COUNT_H

#include <stdatomic.h>
#include <stdint.h>

/* All zeros is a beacon at zero. */
typedef struct {
    _Atomic uint32_t count;
    _Atomic uint32_t sleepers;
} Beacon;

static inline uint32_t beacon_count(const Beacon *beacon) {
    return atomic_load(&beacon->count);
}

void beacon_raise(Beacon *beacon);
/* Returns the count once it differs from `seen`. Spins briefly, and then sleeps. */
uint32_t beacon_wait(Beacon *beacon, uint32_t seen);

#endif
