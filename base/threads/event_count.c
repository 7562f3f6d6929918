#include "base/threads/event_count.h"

#include <limits.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/context.h"

/* About what it costs to sleep and be woken. */
#define SPIN_SECONDS 50e-6

enum {
    SPINS_PER_CLOCK_READING = 32
};

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

static bool spin(const EventCount *beacon, uint32_t seen) {
    double end = context_now() + SPIN_SECONDS;
    do {
        for (int i = 0; i < SPINS_PER_CLOCK_READING; i++) {
            if (event_count_read(beacon) != seen)
                return true;
            relax();
        }
    } while (context_now() < end);
    return false;
}

void event_count_raise(EventCount *beacon) {
    atomic_fetch_add(&beacon->count, 1);
    if (atomic_load(&beacon->sleepers))
        syscall(SYS_futex, &beacon->count, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

uint32_t event_count_wait(EventCount *beacon, uint32_t seen) {
    if (!spin(beacon, seen)) {
        atomic_fetch_add(&beacon->sleepers, 1);
        while (event_count_read(beacon) == seen)
            syscall(SYS_futex, &beacon->count, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
        atomic_fetch_sub(&beacon->sleepers, 1);
    }
    return event_count_read(beacon);
}
