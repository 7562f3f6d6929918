/* The limits that Linux's control groups, of version 1 or 2, put on this process. A group is bound
 * by its ancestors too. `root` stands before every path, and is empty except in tests. Each gives
 * UINT64_MAX if there is no limit, or none can be read. */
#ifndef OODDL_BASE_CONTROL_GROUPS_H
#define OODDL_BASE_CONTROL_GROUPS_H

#include <stdint.h>

uint64_t control_group_memory(const char *root);
/* The quota of processor time, rounded up to whole cores. */
uint64_t control_group_cores(const char *root);

#endif
