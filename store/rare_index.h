/* The rows of a table by element, but only for the elements that few rows have.
 *
 * A value that has just been invented is looked for in every table that could have it, and is in
 * almost none. Testing each row would take time in proportion to the table, and an index of every
 * tuple as much memory again.
 */
#ifndef OODDL_STORE_RARE_INDEX_H
#define OODDL_STORE_RARE_INDEX_H

#include "store/index.h"
#include "store/set.h"

typedef struct RareIndex {
    Heap *heap;
    Index *rows;
    Set common; /* the elements for which `rows` is no longer complete */
    SetBuffer rare, listed;
} RareIndex;

/* It has a heap of its own. */
RareIndex *rare_index_create(Heap *parent);
void rare_index_add(RareIndex *index, uint32_t row, const Set *elements);

#endif
