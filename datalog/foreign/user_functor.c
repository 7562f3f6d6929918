#include "datalog/foreign/user_functor.h"

#include "base/hash.h"
#include "base/value/number.h"
#include "base/value/wide.h"
#include "datalog/functions/table.h"

enum {
    LEAST_REMEMBERED = 1 << 6,
    MOST_REMEMBERED_WORDS = 1 << 18,
    MEMORY_GROWTH = 4,
    CALLS_PER_POLL = 1 << 4 /* nothing is known of how long one takes */
};

/* Conversions */

/* False if the type has no such value. A string lasts as long as the store. */
static bool convert(ValueStore *values, CType type, Value value, CValue *converted) {
    if (type == C_STRING) {
        bool is_string = value_kind(values, value) == OODDL_STRING;
        converted->pointer = is_string ? value_to_string(values, value).bytes : NULL;
        return is_string;
    }
    if (type == C_FLOAT32 || type == C_FLOAT64) {
        double number = value_is_number(values, value) ? value_to_float(values, value) : 0;
        *converted =
            type == C_FLOAT32 ? (CValue){.float32 = (float)number} : (CValue){.float64 = number};
        return value_is_number(values, value);
    }
    WideInteger number = 0;
    bool is_narrow = type == C_INT32 || type == C_UINT32;
    if (!value_to_wide(values, value, &number))
        return false;
    *converted =
        is_narrow ? (CValue){.uint32 = (uint32_t)number} : (CValue){.uint64 = (uint64_t)number};
    return wide_fits(number, type == C_INT32 || type == C_INT64, is_narrow ? 32 : 64);
}

static Value value_of(ValueStore *values, CType type, CValue value) {
    switch (type) {
    case C_INT32:
        return value_integer(values, value.int32);
    case C_UINT32:
        return value_integer(values, value.uint32);
    case C_INT64:
        return value_integer(values, value.int64);
    case C_UINT64:
        return value_wide(values, value.uint64);
    case C_FLOAT32:
        return value_float(values, value.float32);
    case C_FLOAT64:
        return value_float(values, value.float64);
    default:
        return value_string(values, value.pointer, strlen(value.pointer));
    }
}

static bool convert_arguments(const UserFunctor *functor, const Application *application,
                              CValue *converted) {
    static const char *const wanted[C_TYPE_COUNT] = {"an int32", "a uint32", "an int64", "a uint64",
                                                     "a number", "a number", "a string"};
    for (size_t i = 0; i < functor->signature.parameters.count; i++) {
        CType type = functor->signature.parameters.items[i];
        if (!convert(application_values(application), type, application->arguments[i],
                     &converted[i])) {
            application_refuse_value(application, wanted[type], application->arguments[i]);
            return false;
        }
    }
    return true;
}

static Value call_plainly(UserFunctor *functor, const Application *application) {
    CValue arguments[MAX_C_PARAMETERS];
    if (!convert_arguments(functor, application, arguments))
        return NO_VALUE;
    CValue result = c_function_call(functor->code, arguments);
    if (functor->signature.result == C_STRING && !result.pointer)
        return application_refuse(application, "'%s' gave a null pointer, and so no string",
                                  functor->function.public.name);
    return value_of(application_values(application), functor->signature.result, result);
}

static Value fit_plainly(UserFunctor *functor, Evaluator *evaluator, Value result) {
    CType type = functor->signature.result;
    CValue converted;
    if (!convert(evaluator->values, type, result, &converted))
        return NO_VALUE;
    return type == C_STRING ? result : value_of(evaluator->values, type, converted);
}

const Convention plain_convention = {call_plainly, fit_plainly};

/* Calls */

static void find_code(UserFunctor *functor, Position position) {
    const char *name = functor->function.public.name + 1;
    const HostFunctor *host = linker_provided(functor->linker, name);
    if (host && host->callback) {
        if (host->arity != functor->function.public.arity)
            fail_at(functor->heap->context, functor->position,
                    "the callback for %s takes %zu argument%s", name, host->arity,
                    host->arity == 1 ? "" : "s");
        functor->host = host;
        return;
    }
    CAddress address =
        host ? host->address : linker_search(functor->linker, name, functor->word_size, position);
    functor->code = c_function_create(functor->heap, address, functor->signature, position);
}

static Value call_back(UserFunctor *functor, const Application *application) {
    Evaluator *evaluator = application->evaluator;
    if (user_functor_is_plain(functor) &&
        !convert_arguments(functor, application, (CValue[MAX_C_PARAMETERS]){0}))
        return NO_VALUE;
    Value result = functor->host->callback(functor->host, application);
    if (result == NO_VALUE || !functor->convention)
        return result;
    Value fitted = functor->convention->fit(functor, evaluator, result);
    if (fitted == NO_VALUE)
        fail_at(functor->heap->context, application->literal->position,
                "the callback for %s gave %s, which is not of its declared type",
                functor->function.public.name + 1, evaluator_describe(evaluator, result));
    return fitted;
}

/* The memory grows with the number of calls, up to a limit, and forgets all as it does. */
static void make_room(UserFunctor *functor, size_t width) {
    size_t old = functor->recent.capacity;
    size_t capacity = old ? old * MEMORY_GROWTH : LEAST_REMEMBERED;
    if (functor->recent.misses < old / 2 || capacity * width > MOST_REMEMBERED_WORDS)
        return;
    size_t size = capacity * width * sizeof(Value);
    Value *rows = memset(heap_allocate_raw(functor->heap, size), 0xFF, size);
    heap_release(functor->heap, functor->recent.rows, old * width * sizeof(Value));
    functor->recent.rows = rows;
    functor->recent.capacity = capacity;
}

Value user_functor_apply(UserFunctor *functor, const Application *application) {
    uint32_t arity = functor->function.public.arity;
    make_room(functor, arity + 1);
    uint64_t hash = 0;
    for (uint32_t i = 0; i < arity; i++)
        hash = (hash ^ hash >> 32 ^ application->arguments[i]) * HASH_SEED_A;
    size_t place = (hash >> 32) * functor->recent.capacity >> 32;
    Value *row = functor->recent.rows + place * (arity + 1);
    bool remembered = row[arity] != NO_VALUE;
    for (uint32_t i = 0; remembered && i < arity; i++)
        remembered = row[i] == application->arguments[i];
    if (remembered)
        return row[arity];
    if (++functor->recent.misses % CALLS_PER_POLL == 0)
        context_poll(functor->heap->context);
    if (!functor->host && !functor->code)
        find_code(functor, application->literal->position);
    Value result = functor->host ? call_back(functor, application)
                                 : functor->convention->call(functor, application);
    for (uint32_t i = 0; i < arity; i++)
        row[i] = application->arguments[i];
    return row[arity] = result;
}

static Value apply(const Application *application) {
    return user_functor_apply((UserFunctor *)application->literal->function, application);
}

/* The table */

void user_functors_add_function(UserFunctors *functors, const Function *function) {
    const char *name = function->public.name;
    assert(names_user_functor(name));
    name_map_put(functors->heap, &functors->by_name, name, strlen(name), (void *)function);
}

static void enter(UserFunctors *functors, UserFunctor *functor, const char *name, size_t arity) {
    const char *marked = heap_format(functors->heap, "@%s", name);
    functor->function = (Function)VALUE_FUNCTION(marked, (uint32_t)arity, apply, .impure = true);
    functor->heap = functors->heap;
    functor->linker = functors->linker;
    user_functors_add_function(functors, &functor->function);
}

void user_functors_declare(UserFunctors *functors, UserFunctor *functor, const char *name,
                           size_t arity) {
    assert(arity <= OODDL_MAX_ARITY && functor->convention);
    const char *marked = heap_format(functors->heap, "@%s", name);
    if (name_map_get(&functors->by_name, marked, strlen(marked)))
        fail_at(functors->heap->context, functor->position, "functor %s is declared twice", name);
    enter(functors, functor, name, arity);
    VECTOR_PUSH(functors->heap, functors->declared, functor);
}

const Function *user_functors_find(UserFunctors *functors, const char *name) {
    const Function *function = name_map_get(&functors->by_name, name, strlen(name));
    const HostFunctor *host =
        function || !functors->linker ? NULL : linker_provided(functors->linker, name + 1);
    if (!host || !host->callback)
        return function;
    UserFunctor *functor = NEW(functors->heap, UserFunctor);
    enter(functors, functor, name + 1, host->arity);
    return &functor->function;
}
