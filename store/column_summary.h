/* What a planner needs to know of one column of facts. */
#ifndef OODDL_STORE_COLUMN_SUMMARY_H
#define OODDL_STORE_COLUMN_SUMMARY_H

#include "base/value.h"

typedef struct {
    Value least, greatest;
    double distinct; /* about; at least one */
    /* How many times more rows share the value of a random row than that of a random value. */
    double skew;
} ColumnSummary;

/* Of the values cells[0], cells[stride], ... */
ColumnSummary summarise_column(Heap *heap, const Value *cells, size_t count, size_t stride);

#endif
