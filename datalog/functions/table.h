/* What the files of built-in functions share. Each file lists its functions in one table. */
#ifndef OODDL_DATALOG_FUNCTIONS_TABLE_H
#define OODDL_DATALOG_FUNCTIONS_TABLE_H

#include "base/value/sets.h"
#include "datalog/functions/evaluator.h"

extern const FunctionTable number_functions, string_functions, set_functions, lattice_functions;

/* Entries of a table. After `apply` may come other fields of Function, by name. */
#define VALUE_FUNCTION(name, arity, ...)                                                           \
    { .public = {name, arity, OODDL_FUNCTION_VALUE}, .apply = __VA_ARGS__ }
#define TEST_FUNCTION(name, arity, ...)                                                            \
    { .public = {name, arity, OODDL_FUNCTION_TEST}, .apply = __VA_ARGS__ }
#define GENERATOR_FUNCTION(name, arity, generate_result, contains_result)                          \
    {                                                                                              \
        .public = {name, arity, OODDL_FUNCTION_GENERATOR}, .generate = (generate_result),          \
        .contains = (contains_result)                                                              \
    }

static inline ValueStore *application_values(const Application *application) {
    return application->evaluator->values;
}

static inline int application_variant(const Application *application) {
    return literal_function(application->literal)->variant;
}

static inline double float_argument(const Application *application, uint32_t index) {
    return value_to_float(application_values(application), application->arguments[index]);
}

static inline Value test_result(bool holds) {
    return holds ? small_value(1) : NO_VALUE;
}

/* One of the first three arguments, which is a string. Valid within the call. */
String string_argument(const Application *application, uint32_t index);

/* Warns unless the literal's position has warned before, and returns NO_VALUE. */
Value application_refuse(const Application *application, const char *format, ...) PRINTF_LIKE(2);
/* application_refuse with "NAME needs WANTED, not VALUE". */
Value application_refuse_value(const Application *application, const char *wanted, Value value);
/* Whether the first `count` arguments are of this kind; warns if not. */
bool application_takes(const Application *application, uint32_t count, ValueKind kind);

/* The evaluator's text, emptied. */
Text *evaluator_text(Evaluator *evaluator);
/* The start of a value, for a message. It lives in the evaluator's text. */
const char *evaluator_describe(Evaluator *evaluator, Value value);

/* An operation on two numbers, as `+` does it. The variant is an IntegerOperation. */
Value apply_arithmetic(const Application *application);
/* Joins all the arguments, which are strings. */
Value apply_concat(const Application *application);

/* The union of at least one set and `first`, which may be NO_VALUE. */
Value unite_sets(Evaluator *evaluator, Value first, const Value *sets, size_t count);

/* Each bound is an integer, or else an infinite float. */
typedef struct {
    Value low, high;
} Interval;

/* False unless the value is an Interval(Low, High) that holds some integer. */
bool interval_read(const Evaluator *evaluator, Value value, Interval *interval);
Value interval_value(Evaluator *evaluator, Interval interval);
Interval interval_hull(const ValueStore *values, Interval left, Interval right);

#endif
