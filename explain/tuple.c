#include "explain/tuple.h"

#include <string.h>

void instantiate(const Argument *arguments, uint32_t count, const Value *variables, Value *values) {
    for (uint32_t i = 0; i < count; i++)
        values[i] = argument_value(arguments[i], variables);
}

bool unify(const Argument *arguments, uint32_t count, const Value *values, Value *variables) {
    for (uint32_t i = 0; i < count; i++) {
        if (values[i] == NO_VALUE || arguments[i].kind == OODDL_WILDCARD)
            continue;
        Value present = argument_value(arguments[i], variables);
        if (present == NO_VALUE)
            variables[arguments[i].value] = values[i];
        else if (present != values[i])
            return false;
    }
    return true;
}

size_t call_key(Value *key, const Predicate *predicate, const Value *arguments) {
    key[0] = predicate->index;
    for (uint32_t i = 0; i < predicate->arity; i++)
        key[i + 1] = arguments[i];
    return (predicate->arity + 1) * sizeof(Value);
}

Value *unbound_values(Heap *heap, size_t count) {
    return memset(NEW_ARRAY(heap, Value, count), 0xFF, count * sizeof(Value));
}

int tuple_compare(ValueStore *store, const Value *left, const Value *right, uint32_t width) {
    for (uint32_t i = 0; i < width; i++) {
        if (left[i] == right[i])
            continue;
        if (left[i] == NO_VALUE || right[i] == NO_VALUE)
            return left[i] == NO_VALUE ? -1 : 1;
        return value_compare(store, left[i], right[i]);
    }
    return 0;
}

bool values_cover(const Value *general, const Value *special, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (general[i] != NO_VALUE && general[i] != special[i])
            return false;
    return true;
}
