/* Sorts rows of words in place, by their first word, then their second, and so on. */
#ifndef OODDL_API_ANSWERS_ROW_SORT_H
#define OODDL_API_ANSWERS_ROW_SORT_H

#include "base/memory/heap.h"

/* Takes time linear in the rows and in the bits that tell them apart, and little memory. */
void row_sort(Heap *heap, uint32_t *cells, size_t count, size_t width);

#endif
