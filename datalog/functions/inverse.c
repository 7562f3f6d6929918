#include "datalog/functions/inverse.h"

#include <string.h>

static bool is_named(const Function *function, const char *name) {
    return strcmp(function->public.name, name) == 0;
}

static bool is_among(const Function *function, const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (is_named(function, names[i]))
            return true;
    return false;
}

bool domain_holds(const ValueStore *values, Domain domain, Value value) {
    if (domain == DOMAIN_EXACT)
        return value_kind(values, value) != OODDL_FLOAT;
    int64_t least = domain == DOMAIN_SIGNED ? INT32_MIN : 0;
    int64_t number = 0;
    return value_to_int64(values, value, &number) && number >= least &&
           number <= least + UINT32_MAX;
}

bool function_gives(const Function *function, Domain domain) {
    return (domain != DOMAIN_SIGNED && function_wraps(function)) ||
           (domain != DOMAIN_UNSIGNED && function->range == RESULT_INT32);
}

bool function_is_exact(const Function *function) {
    static const char *const names[] = {"+",   "-",   "*",   "/",   "mod",
                                        "rem", "abs", "min", "max", "range"};
    return is_among(function, names, COUNT_OF(names));
}

bool function_wraps(const Function *function) {
    return function->range == RESULT_WRAPPED_UINT32;
}

Ceiling function_ceiling(const Function *function) {
    if (is_named(function, "abs"))
        return CEILING_MAGNITUDE;
    if (function_wraps(function))
        return CEILING_WRAPPED;
    return is_named(function, "max") ? CEILING_PLAIN : CEILING_NONE;
}

Inverse function_inverse(const Function *function, uint32_t operand, int64_t constant) {
    bool words = function_gives(function, DOMAIN_SIGNED);
    if (function->shortcut == OPERATOR_MULTIPLY && !words && constant != 0)
        return (Inverse){function_find(NULL, "/", 2), false, DOMAIN_EXACT, false};
    if (!function->opposite)
        return (Inverse){0};
    bool is_subtrahend = function->shortcut == OPERATOR_SUBTRACT && operand == 1;
    return (Inverse){is_subtrahend ? function : function->opposite, is_subtrahend,
                     words ? DOMAIN_SIGNED : DOMAIN_EXACT, !words};
}

const Function *inverse_guard(void) {
    return function_find(NULL, "is_int", 1);
}
