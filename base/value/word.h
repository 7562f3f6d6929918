/* How a value is held in 32 bits: see base/value/value.h. */
#ifndef OODDL_BASE_VALUE_WORD_H
#define OODDL_BASE_VALUE_WORD_H

#include <assert.h>

#include "base/memory/heap.h"
#include "ooddl_strategy.h"

typedef ooddl_value Value;
typedef ooddl_value_kind ValueKind;
typedef struct ValueStore ValueStore;

#define NO_VALUE OODDL_NO_VALUE
#define SMALL_BIAS (INT64_C(1) << 30)
#define FIRST_INTERNED (UINT32_C(1) << 31)
#define FIRST_LARGE (UINT32_C(3) << 30)

static inline bool value_is_small(Value value) {
    return value < FIRST_INTERNED;
}

static inline bool value_is_large(Value value) {
    return value >= FIRST_LARGE;
}

static inline bool value_is_interned(Value value) {
    return value - FIRST_INTERNED < FIRST_LARGE - FIRST_INTERNED;
}

static inline bool fits_small(int64_t number) {
    return number >= -SMALL_BIAS && number < SMALL_BIAS;
}

static inline Value small_value(int64_t number) {
    assert(fits_small(number));
    return (Value)(number + SMALL_BIAS);
}

static inline int64_t small_number(Value value) {
    return (int64_t)value - SMALL_BIAS;
}

typedef struct {
    const char *bytes; /* followed by a zero byte, and may hold some */
    size_t length;
} String;

typedef struct {
    const Value *items;
    uint32_t count;
} Values;

typedef struct {
    bool (*visit)(void *data, Value element); /* false to stop */
    void *data;
} ElementVisitor;

#endif
