/* Gathers a query's answers, and puts them in order.
 *
 * Comparing values is dear and results repeat them, so each distinct value is ranked once, and the
 * rows are then sorted as plain numbers.
 */
#ifndef OODDL_API_ANSWERS_H
#define OODDL_API_ANSWERS_H

#include "datalog/compile.h"
#include "ooddl.h"

typedef struct {
    ooddl_sink sink; /* for the strategy */
    Heap *heap;
    const CompiledQuery *query;
    VECTOR(uint32_t) cells; /* values until they are sorted, and ranks after */
    Value *values;          /* by rank */
    ooddl_answers public;
} Answers;

/* Drops the answers held before; all zeros holds none. */
void answers_begin(Answers *answers, Heap *heap, const CompiledQuery *query);
void answers_clear(Answers *answers);
/* Keeps the first `limit` of them, or all for zero. */
void answers_sort(Answers *answers, ValueStore *store, uint64_t limit);

#endif
