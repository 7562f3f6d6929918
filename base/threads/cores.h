#ifndef OODDL_BASE_THREADS_CORES_H
#define OODDL_BASE_THREADS_CORES_H

#include <stdint.h>

/* How many cores the process may use: those it may run on, or fewer under a container's quota. */
uint64_t cores_available(void);

#endif
