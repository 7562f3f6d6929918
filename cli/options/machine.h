#ifndef OODDL_CLI_OPTIONS_MACHINE_H
#define OODDL_CLI_OPTIONS_MACHINE_H

#include <stddef.h>

/* The bytes that this process could have at most: the least of the machine's memory, the limits of
 * its control groups, and its own limit on address space. */
size_t machine_memory(void);

#endif
