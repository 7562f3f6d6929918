#include "datalog/functions/inverse.h"

#include <string.h>

#include "base/value/wide.h"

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
    if (domain.kind == DOMAIN_EXACT)
        return value_kind(values, value) != OODDL_FLOAT;
    WideInteger number = 0;
    return value_to_wide(values, value, &number) &&
           wide_fits(number, domain.kind == DOMAIN_SIGNED, domain.word_size);
}

bool function_gives(const Function *function, Domain domain) {
    if (function->range == RESULT_ANY || domain.kind == DOMAIN_EXACT)
        return function->range != RESULT_ANY;
    return (domain.kind == DOMAIN_SIGNED) == (function->range == RESULT_SIGNED) &&
           function->word_size <= domain.word_size;
}

bool function_is_exact(const Function *function) {
    static const char *const names[] = {"+",   "-",   "*",   "/",   "mod",
                                        "rem", "abs", "min", "max", "range"};
    return is_among(function, names, COUNT_OF(names));
}

bool function_wraps(const Function *function) {
    return function->range == RESULT_WRAPPED;
}

Ceiling function_ceiling(const Function *function) {
    if (is_named(function, "abs"))
        return CEILING_MAGNITUDE;
    if (function_wraps(function))
        return CEILING_WRAPPED;
    return is_named(function, "max") ? CEILING_PLAIN : CEILING_NONE;
}

Inverse function_inverse(const Function *function, uint32_t operand, int64_t constant) {
    bool words = function->range == RESULT_SIGNED;
    if (function->shortcut == OPERATOR_MULTIPLY && !words && constant != 0)
        return (Inverse){function_find(NULL, "/", 2), false, {.kind = DOMAIN_EXACT}, false};
    if (!function->opposite)
        return (Inverse){0};
    bool is_subtrahend = function->shortcut == OPERATOR_SUBTRACT && operand == 1;
    return (Inverse){is_subtrahend ? function : function->opposite,
                     is_subtrahend,
                     {words ? DOMAIN_SIGNED : DOMAIN_EXACT, function->word_size},
                     !words};
}

const Function *inverse_guard(void) {
    return function_find(NULL, "is_int", 1);
}
