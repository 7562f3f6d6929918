#ifndef OODDL_API_ANSWERS_STRING_SORT_H
#define OODDL_API_ANSWERS_STRING_SORT_H

#include "base/value/value.h"

/* value_sort for values that are all distinct strings; several times as fast if they are many. */
void string_sort(Heap *heap, ValueStore *store, Value *strings, size_t count);

#endif
