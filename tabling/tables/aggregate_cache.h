/* The results of one aggregate for its large groups, since many bindings may ask for the same one.
 * A group is the values of the arguments that are not wildcards. It is complete once it has a tuple
 * and is read, so only an edit changes it.
 */
#ifndef OODDL_TABLING_TABLES_AGGREGATE_CACHE_H
#define OODDL_TABLING_TABLES_AGGREGATE_CACHE_H

#include "datalog/functions/functions.h"
#include "store/key_map.h"

typedef struct {
    Value value; /* NO_VALUE if the aggregate has none */
    bool current;
} Total;

typedef struct AggregateCache {
    Heap *heap;
    const Literal *literal;
    KeyMap groups;
    VECTOR(Total) totals;
} AggregateCache;

AggregateCache *aggregate_cache_create(Heap *heap, const Literal *literal);
/* Null unless it is remembered and current. */
const Total *aggregate_cache_find(const AggregateCache *cache, const Value *group);
void aggregate_cache_remember(AggregateCache *cache, const Value *group, Value result);
/* The tuple comes or goes. If its group's new result does not follow from the old, it is forgotten.
 */
void aggregate_cache_adjust(AggregateCache *cache, Evaluator *evaluator, const Value *tuple,
                            bool gain);

#endif
