/* What a planner needs to know of one column of facts. */
#ifndef OODDL_STORE_COLUMN_SUMMARY_H
#define OODDL_STORE_COLUMN_SUMMARY_H

#include "base/value/value.h"

typedef struct {
    Value least, greatest;
    double distinct; /* about; at least one */
} ColumnSummary;

/* Of the values cells[0], cells[stride], ... */
ColumnSummary summarise_column(Heap *heap, const Value *cells, size_t count, size_t stride);

/* About how many of the rows agree with a random one in the columns whose bits are set. It reads
 * only a sample. */
double typical_group(Heap *heap, const Value *rows, size_t count, size_t width, uint64_t columns);

#endif
