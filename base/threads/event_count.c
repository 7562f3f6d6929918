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

static bool spin(const EventCount *event, uint32_t seen) {
    double end = context_now() + SPIN_SECONDS;
    do {
        for (int i = 0; i < SPINS_PER_CLOCK_READING; i++) {
            if (event_count_read(event) != seen)
                return true;
            relax();
        }
    } while (context_now() < end);
    return false;
}

void event_count_raise(EventCount *event) {
    atomic_fetch_add(&event->count, 1);
    if (atomic_load(&event->sleepers))
        syscall(SYS_futex, &event->count, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

uint32_t event_count_wait(EventCount *event, uint32_t seen) {
    if (!spin(event, seen)) {
        atomic_fetch_add(&event->sleepers, 1);
        while (event_count_read(event) == seen)
            syscall(SYS_futex, &event->count, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
        atomic_fetch_sub(&event->sleepers, 1);
    }
    return event_count_read(event);
}
