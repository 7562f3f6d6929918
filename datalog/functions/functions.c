/* Finding a function by name, and telling the user when it has no result. */
#include "datalog/functions/functions.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/value/text.h"
#include "datalog/functions/pattern.h"
#include "datalog/functions/table.h"

enum {
    DESCRIPTION_LENGTH = 80
};

static Value named_constant(ValueStore *values, const char *name) {
    return value_term(values, value_string(values, name, strlen(name)), NULL, 0);
}

Evaluator *evaluator_create(Heap *heap, ValueStore *values) {
    Evaluator *evaluator = NEW(heap, Evaluator);
    evaluator->heap = heap;
    evaluator->values = values;
    evaluator->text = text_create(heap);
    evaluator->top = named_constant(values, "Top");
    evaluator->null = named_constant(values, "#null");
    evaluator->booleans[false] = named_constant(values, "#false");
    evaluator->booleans[true] = named_constant(values, "#true");
    evaluator->tuple_functor = value_string(values, "", 0);
    evaluator->interval_functor = value_string(values, "Interval", strlen("Interval"));
    return evaluator;
}

void evaluator_close(Evaluator *evaluator) {
    pattern_cache_clear(&evaluator->patterns);
}

const Function *function_find(const char *name, uint32_t arity) {
    static const FunctionTable *const tables[] = {
        &number_functions, &string_functions, &set_functions, &lattice_functions,
        &object_functions, &state_functions,  &word_functions};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (size_t j = 0; j < tables[i]->count; j++) {
            const Function *function = &tables[i]->functions[j];
            if (function->public.arity == arity && function->public.name[0] == name[0] &&
                strcmp(function->public.name, name) == 0)
                return function;
        }
    }
    return NULL;
}

static bool is_listed(const Function *function, const FunctionTable *table) {
    for (size_t i = 0; i < table->count; i++)
        if (function == &table->functions[i])
            return true;
    return false;
}

bool function_is_pure(const Function *function) {
    return function->shortcut != OPERATOR_NONE ||
           !(function->impure || is_listed(function, &object_functions) ||
             is_listed(function, &state_functions));
}

Text *evaluator_text(Evaluator *evaluator) {
    evaluator->text.length = 0;
    return &evaluator->text;
}

const char *evaluator_describe(Evaluator *evaluator, Value value) {
    Text *text = evaluator_text(evaluator);
    text_add_value_briefly(text, evaluator->values, value, STYLE_OODL, DESCRIPTION_LENGTH);
    return text_string(text);
}

/* A position without its padding. */
typedef struct {
    uintptr_t source, offset;
} WarningKey;

static WarningKey warning_key(const Application *application) {
    Position position = application->literal->position;
    return (WarningKey){(uintptr_t)position.source, position.offset};
}

static bool has_warned(const Application *application) {
    if (application->evaluator->quiet)
        return true;
    WarningKey key = warning_key(application);
    return name_map_get(&application->evaluator->warned, &key, sizeof key) != NULL;
}

Value application_refuse(const Application *application, const char *format, ...) {
    if (has_warned(application))
        return NO_VALUE;
    Evaluator *evaluator = application->evaluator;
    WarningKey key = warning_key(application);
    name_map_put(evaluator->heap, &evaluator->warned, &key, sizeof key, evaluator);
    char cause[MESSAGE_CAPACITY / 4];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    warn_at(evaluator->heap->context, application->literal->position, "%s", cause);
    return NO_VALUE;
}

Value application_refuse_value(const Application *application, const char *wanted, Value value) {
    if (has_warned(application))
        return NO_VALUE;
    const Literal *literal = application->literal;
    const char *name = literal->kind != OODDL_AGGREGATE  ? literal->function->name
                       : literal->aggregate == OODDL_SUM ? "sum"
                                                         : "mean";
    return application_refuse(application, "'%s' needs %s, not %s", name, wanted,
                              evaluator_describe(application->evaluator, value));
}

bool application_takes(const Application *application, uint32_t count, ValueKind kind) {
    static const char *const wanted[] = {[OODDL_INTEGER] = "an integer",
                                         [OODDL_FLOAT] = "a float",
                                         [OODDL_STRING] = "a string",
                                         [OODDL_COMPOUND] = "a term",
                                         [OODDL_SET] = "a set"};
    for (uint32_t i = 0; i < count; i++) {
        if (value_kind(application_values(application), application->arguments[i]) != kind) {
            application_refuse_value(application, wanted[kind], application->arguments[i]);
            return false;
        }
    }
    return true;
}
