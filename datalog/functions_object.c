/* Functions that only compiled OODL calls. */
#include "base/value_text.h"
#include "datalog/function_table.h"

static Value fail_with(const Application *application) {
    Evaluator *evaluator = application->evaluator;
    Text *message = evaluator_text(evaluator);
    text_add_value(message, evaluator->values, application->arguments[0], STYLE_CELL);
    fail_at(evaluator->heap->context, application->literal->position, "%s", text_string(message));
}

static const Function functions[] = {
    TEST_FUNCTION("fail_with", 1, fail_with),
};

const FunctionTable object_functions = {functions, COUNT_OF(functions)};
