#include "base/value/wide.h"

#include <string.h>

#include "base/value/store.h"

static uint64_t lowest_limb(const Record *record) {
    uint64_t limb;
    memcpy(&limb, record->words + 1, sizeof limb);
    return limb;
}

bool value_to_wide(const ValueStore *store, Value value, WideInteger *number) {
    if (!value_is_interned(value)) {
        *number = value_number(store, value);
        return true;
    }
    const Record *record = value_record(store, value);
    if (record->kind != OODDL_INTEGER || record->length > 1)
        return false;
    WideInteger magnitude = lowest_limb(record);
    *number = record->words[0] ? -magnitude : magnitude;
    return true;
}

Value value_wide(ValueStore *store, WideInteger number) {
    if (number == (int64_t)number)
        return value_integer(store, (int64_t)number);
    WideInteger magnitude = number < 0 ? -number : number;
    uint64_t limbs[] = {(uint64_t)magnitude, (uint64_t)(magnitude >> 64)};
    size_t count = limbs[1] ? 2 : 1;
    return value_intern(store, OODDL_INTEGER, count, number < 0, limbs, 2 * count);
}

uint64_t integer_low_bits(const ValueStore *store, Value integer) {
    if (!value_is_interned(integer))
        return (uint64_t)value_number(store, integer);
    const Record *record = value_record(store, integer);
    assert(record->kind == OODDL_INTEGER);
    return record->words[0] ? -lowest_limb(record) : lowest_limb(record);
}
