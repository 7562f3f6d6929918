#include "datalog/functions/functions.h"

#include <string.h>

#include "datalog/functions/table.h"

static const Function *find_among(const FunctionTable *const *tables, const char *name,
                                  uint32_t arity) {
    for (; tables && *tables; tables++) {
        for (size_t i = 0; i < (*tables)->count; i++) {
            const Function *function = &(*tables)->functions[i];
            if ((function->public.arity == arity || arity == ANY_ARITY) &&
                function->public.name[0] == name[0] && strcmp(function->public.name, name) == 0)
                return function;
        }
    }
    return NULL;
}

const Function *function_find(Extensions extensions, const char *name, uint32_t arity) {
    static const FunctionTable *const own[] = {&number_functions, &string_functions, &set_functions,
                                               &lattice_functions, NULL};
    const Function *function = find_among(own, name, arity);
    return function ? function : find_among(extensions, name, arity);
}

bool function_is_pure(const Function *function) {
    return function->shortcut != OPERATOR_NONE || !function->impure;
}
