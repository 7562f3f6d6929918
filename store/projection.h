/* A finished table without some positions of its key, for readers that ignore those. */
#ifndef OODDL_STORE_PROJECTION_H
#define OODDL_STORE_PROJECTION_H

#include "store/table.h"

/* A row has the elements of all the rows that it stands for, or if they are not kept, just UNIT.
 * It is built at the first call, lives in the table's heap, and is only to be read. */
Table *table_project(Table *table, const uint32_t *positions, uint32_t count, bool keeps_elements);

#endif
