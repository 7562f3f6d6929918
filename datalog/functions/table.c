#include "datalog/functions/table.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/value/text.h"

enum {
    DESCRIPTION_LENGTH = 80
};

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
