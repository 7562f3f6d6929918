/* The class of a value, as OODL's type tests and dispatch see it. */
#ifndef OODDL_OODL_RUNTIME_OBJECT_CLASS_H
#define OODDL_OODL_RUNTIME_OBJECT_CLASS_H

#include "base/value/value.h"

/* Of the values that are not terms. */
static inline Value kind_class(ValueKind kind) {
    return small_value(-1 - (int64_t)kind);
}

static inline Value tuple_class(size_t width) {
    return small_value((int64_t)width);
}

/* Any other term's class is its functor. */
static inline Value value_class(const ValueStore *store, Value value) {
    ValueKind kind = value_kind(store, value);
    if (kind != OODDL_COMPOUND)
        return kind_class(kind);
    Value functor = value_functor(store, value);
    return value_to_string(store, functor).length ? functor
                                                  : tuple_class(value_parts(store, value).count);
}

#endif
