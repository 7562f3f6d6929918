/* Working on sets that are values, without listing them.
 *
 * A large set that is made by a small change to another shares most of its memory with that one.
 * The change costs about the logarithm of the size for each element, and equal sets are still one
 * word. Listing such a set, as value_parts does, takes the time and memory of an array the first
 * time.
 *
 * A large set that is made from rows keeps them. Its elements become values only when one is asked
 * for, which adds to the store.
 */
#ifndef OODDL_BASE_VALUE_SETS_H
#define OODDL_BASE_VALUE_SETS_H

#include "base/value/value.h"

uint32_t value_set_size(const ValueStore *store, Value set);
bool value_set_has(const ValueStore *store, Value set, Value element);
/* In the order of words. */
Value value_set_at(const ValueStore *store, Value set, uint32_t index);
/* The least (direction -1) or greatest (1) by value_compare; NO_VALUE if it is empty. */
Value value_set_extreme(ValueStore *store, Value set, int direction);

/* Visits the elements that `other` lacks, in the order of words, and returns false if it was
 * stopped. It skips what the two share, so between a set and one made from it the cost follows the
 * change. */
bool value_set_visit_beyond(const ValueStore *store, Value set, Value other,
                            ElementVisitor visitor);

/* Both reorder `elements`, which may repeat. All must be absent, or present, to begin with. */
Value value_set_with(ValueStore *store, Value set, Value *elements, size_t count);
Value value_set_without(ValueStore *store, Value set, Value *elements, size_t count);

/* The terms functor(cells...), with `width` cells each. */
typedef struct {
    Value *cells;
    size_t count;
    size_t size; /* of the block that the cells lie in */
    Value functor;
    uint32_t width;
} SetRows;

/* The caller fills the cells with distinct rows, lowers the count if they are fewer, and hands them
 * to value_set_of_rows. */
SetRows value_allocate_rows(ValueStore *store, Value functor, uint32_t width, size_t count);
Value value_set_of_rows(ValueStore *store, SetRows rows);
/* The rows that a set was made from, which last as long as the store; or no cells. */
SetRows value_set_rows(const ValueStore *store, Value set);

#endif
