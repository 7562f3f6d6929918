/* The results of one aggregate for its large groups, since many bindings may ask for the same one.
 * A group is the values of the arguments that are not wildcards. It is complete once it has a tuple
 * and is read, so only an edit changes it.
 */
#ifndef OODDL_TABLING_TABLES_TALLY_H
#define OODDL_TABLING_TABLES_TALLY_H

#include "datalog/functions/functions.h"
#include "store/key_map.h"

typedef struct {
    Value value; /* NO_VALUE if the aggregate has none */
    bool current;
} Total;

typedef struct Tally {
    Heap *heap;
    const Literal *literal;
    KeyMap groups;
    VECTOR(Total) totals;
} Tally;

Tally *tally_create(Heap *heap, const Literal *literal);
/* Null unless it is remembered and current. */
const Total *tally_find(const Tally *tally, const Value *group);
void tally_remember(Tally *tally, const Value *group, Value result);
/* The tuple comes or goes. If its group's new result does not follow from the old, it is forgotten.
 */
void tally_adjust(Tally *tally, Evaluator *evaluator, const Value *tuple, bool gain);

#endif
