/* Comparisons, arithmetic and conversions. Two integers give an exact integer; if either operand
 * is a float, both are. What would be NaN is no result. */
#include <math.h>

#include "base/value/number.h"
#include "base/value/text.h"
#include "datalog/functions/table.h"

static Value compare(const Application *application) {
    ValueStore *values = application_values(application);
    Value left = application->arguments[0];
    Value right = application->arguments[1];
    int order = value_is_number(values, left) && value_is_number(values, right)
                    ? number_compare(values, left, right)
                    : value_compare(values, left, right);
    switch (literal_function(application->literal)->shortcut) {
    case OPERATOR_LESS:
        return test_result(order < 0);
    case OPERATOR_LESS_EQUAL:
        return test_result(order <= 0);
    case OPERATOR_GREATER:
        return test_result(order > 0);
    default:
        return test_result(order >= 0);
    }
}

static Value differ(const Application *application) {
    return test_result(application->arguments[0] != application->arguments[1]);
}

static Value differ_in_value(const Application *application) {
    ValueStore *values = application_values(application);
    Value left = application->arguments[0];
    Value right = application->arguments[1];
    bool are_numbers = value_is_number(values, left) && value_is_number(values, right);
    return test_result(are_numbers ? number_compare(values, left, right) != 0 : left != right);
}

static Value extreme(const Application *application) {
    return value_extreme(application_values(application), application_variant(application),
                         NO_VALUE, application->arguments, 2);
}

/* The variant has a bit for each kind that passes. */
static Value has_kind(const Application *application) {
    ValueKind kind = value_kind(application_values(application), application->arguments[0]);
    return test_result(application_variant(application) >> kind & 1);
}

static bool takes_numbers(const Application *application) {
    for (uint32_t i = 0; i < application->literal->function->arity; i++) {
        if (!value_is_number(application_values(application), application->arguments[i])) {
            application_refuse_value(application, "a number", application->arguments[i]);
            return false;
        }
    }
    return true;
}

static bool is_integer(const Application *application, uint32_t index) {
    return value_kind(application_values(application), application->arguments[index]) ==
           OODDL_INTEGER;
}

/* An integer too large for a float would pass for infinity, and give a wrong result. */
static bool takes_floats(const Application *application) {
    if (!takes_numbers(application))
        return false;
    for (uint32_t i = 0; i < application->literal->function->arity; i++) {
        if (is_integer(application, i) && isinf(float_argument(application, i))) {
            application_refuse_value(application, "a number that fits a float",
                                     application->arguments[i]);
            return false;
        }
    }
    return true;
}

static Value float_result(const Application *application, double number) {
    if (isnan(number))
        return application_refuse(application, "the result of '%s' is not a number",
                                  application->literal->function->name);
    return value_float(application_values(application), number);
}

static double operate_on_floats(IntegerOperation operation, double left, double right) {
    switch (operation) {
    case INTEGER_ADD:
        return left + right;
    case INTEGER_SUBTRACT:
        return left - right;
    case INTEGER_MULTIPLY:
        return left * right;
    case INTEGER_DIVIDE:
        return left / right;
    case INTEGER_POWER:
        return pow(left, right);
    default:
        break;
    }
    double rest = fmod(left, right);
    bool wrong_sign = operation == INTEGER_MODULO && rest != 0 && (rest < 0) != (right < 0);
    return wrong_sign ? rest + right : rest;
}

Value apply_arithmetic(const Application *application) {
    IntegerOperation operation = (IntegerOperation)application_variant(application);
    if (is_integer(application, 0) && is_integer(application, 1))
        return integer_operate(application_values(application), operation,
                               application->arguments[0], application->arguments[1]);
    if (!takes_floats(application))
        return NO_VALUE;
    return float_result(application, operate_on_floats(operation, float_argument(application, 0),
                                                       float_argument(application, 1)));
}

static Value add(const Application *application) {
    const ValueStore *values = application_values(application);
    bool strings = value_kind(values, application->arguments[0]) == OODDL_STRING &&
                   value_kind(values, application->arguments[1]) == OODDL_STRING;
    return strings ? apply_concat(application) : apply_arithmetic(application);
}

static int argument_sign(const Application *application, uint32_t index) {
    return number_sign(application_values(application), application->arguments[index]);
}

static Value divide(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    if (argument_sign(application, 1) == 0)
        return application_refuse(application, "division by zero");
    return apply_arithmetic(application);
}

static Value power(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    if (argument_sign(application, 1) < 0) {
        if (argument_sign(application, 0) == 0)
            return application_refuse(application, "division by zero");
        if (is_integer(application, 0) && is_integer(application, 1))
            return application_refuse_value(application,
                                            "a float base, or an exponent of 0 or more",
                                            application->arguments[1]);
    }
    return apply_arithmetic(application);
}

static Value on_integers(const Application *application) {
    return application_takes(application, 2, OODDL_INTEGER) ? apply_arithmetic(application)
                                                            : NO_VALUE;
}

static Value shift(const Application *application) {
    if (is_integer(application, 1) && argument_sign(application, 1) < 0)
        return application_refuse_value(application, "a count of 0 or more",
                                        application->arguments[1]);
    return on_integers(application);
}

static Value complement(const Application *application) {
    if (!application_takes(application, 1, OODDL_INTEGER))
        return NO_VALUE;
    return integer_operate(application_values(application), INTEGER_XOR, application->arguments[0],
                           small_value(-1));
}

static Value negate(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    return number_negate(application_values(application), application->arguments[0]);
}

static Value absolute(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    return argument_sign(application, 0) < 0 ? negate(application) : application->arguments[0];
}

static Value sign(const Application *application) {
    return takes_numbers(application) ? small_value(argument_sign(application, 0)) : NO_VALUE;
}

enum {
    SQUARE_ROOT,
    EXPONENTIAL,
    LOGARITHM,
    BINARY_LOGARITHM,
    SINE,
    COSINE,
    TANGENT,
    FLOOR,
    CEILING,
    NEAREST,
    TRUNCATION
};

static double real_result(const Application *application) {
    static double (*const reals[])(double) = {
        [SQUARE_ROOT] = sqrt, [EXPONENTIAL] = exp, [LOGARITHM] = log,   [BINARY_LOGARITHM] = log2,
        [SINE] = sin,         [COSINE] = cos,      [TANGENT] = tan,     [FLOOR] = floor,
        [CEILING] = ceil,     [NEAREST] = round,   [TRUNCATION] = trunc};
    return reals[application_variant(application)](float_argument(application, 0));
}

static Value real_function(const Application *application) {
    return takes_floats(application) ? float_result(application, real_result(application))
                                     : NO_VALUE;
}

static Value round_to_integer(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    if (is_integer(application, 0))
        return application->arguments[0];
    double rounded = real_result(application);
    if (!isfinite(rounded))
        return application_refuse_value(application, "a finite number", application->arguments[0]);
    return integer_from_float(application_values(application), rounded);
}

static Value parse_argument(const Application *application, const char *wanted,
                            Value (*parse)(ValueStore *, const char *, size_t)) {
    ValueStore *values = application_values(application);
    String text = string_argument(application, 0);
    Value number = parse(values, text.bytes, text.length);
    if (number == NO_VALUE)
        return application_refuse_value(application, wanted, application->arguments[0]);
    return number;
}

static Value to_int(const Application *application) {
    if (value_kind(application_values(application), application->arguments[0]) == OODDL_STRING)
        return parse_argument(application, "the text of an integer", value_parse_integer);
    return round_to_integer(application);
}

static Value to_float(const Application *application) {
    ValueStore *values = application_values(application);
    if (value_kind(values, application->arguments[0]) == OODDL_STRING)
        return parse_argument(application, "the text of a number", value_parse_float);
    return takes_floats(application) ? value_float(values, float_argument(application, 0))
                                     : NO_VALUE;
}

static Value infinity(const Application *application) {
    return value_float(application_values(application), INFINITY);
}

static Value not_a_number(const Application *application) {
    return value_float(application_values(application), NAN);
}

enum {
    ADDITION,
    SUBTRACTION
};

static const Function functions[] = {
    [ADDITION] = VALUE_FUNCTION("+", 2, add, .variant = INTEGER_ADD, .shortcut = OPERATOR_ADD,
                                .opposite = &functions[SUBTRACTION]),
    [SUBTRACTION] = VALUE_FUNCTION("-", 2, apply_arithmetic, .variant = INTEGER_SUBTRACT,
                                   .shortcut = OPERATOR_SUBTRACT, .opposite = &functions[ADDITION]),
    TEST_FUNCTION("!=", 2, differ, .shortcut = OPERATOR_NOT_EQUAL),
    TEST_FUNCTION("=\\=", 2, differ_in_value, .variant = 0),
    TEST_FUNCTION("<", 2, compare, .shortcut = OPERATOR_LESS),
    TEST_FUNCTION("<=", 2, compare, .shortcut = OPERATOR_LESS_EQUAL),
    TEST_FUNCTION(">", 2, compare, .shortcut = OPERATOR_GREATER),
    TEST_FUNCTION(">=", 2, compare, .shortcut = OPERATOR_GREATER_EQUAL),
    VALUE_FUNCTION("min", 2, extreme, .variant = -1),
    VALUE_FUNCTION("max", 2, extreme, .variant = 1),
    TEST_FUNCTION("is_int", 1, has_kind, .variant = 1 << OODDL_INTEGER),
    TEST_FUNCTION("is_float", 1, has_kind, .variant = 1 << OODDL_FLOAT),
    TEST_FUNCTION("is_number", 1, has_kind, .variant = 1 << OODDL_INTEGER | 1 << OODDL_FLOAT),
    TEST_FUNCTION("is_string", 1, has_kind, .variant = 1 << OODDL_STRING),
    TEST_FUNCTION("is_set", 1, has_kind, .variant = 1 << OODDL_SET),

    VALUE_FUNCTION("*", 2, apply_arithmetic, .variant = INTEGER_MULTIPLY,
                   .shortcut = OPERATOR_MULTIPLY),
    VALUE_FUNCTION("/", 2, divide, .variant = INTEGER_DIVIDE),
    VALUE_FUNCTION("mod", 2, divide, .variant = INTEGER_MODULO),
    VALUE_FUNCTION("rem", 2, divide, .variant = INTEGER_REMAINDER),
    VALUE_FUNCTION("pow", 2, power, .variant = INTEGER_POWER, .impure = true),
    VALUE_FUNCTION("-", 1, negate),
    VALUE_FUNCTION("abs", 1, absolute),
    VALUE_FUNCTION("sign", 1, sign),

    VALUE_FUNCTION("gcd", 2, on_integers, .variant = INTEGER_GCD),
    VALUE_FUNCTION("bit_and", 2, on_integers, .variant = INTEGER_AND),
    VALUE_FUNCTION("bit_or", 2, on_integers, .variant = INTEGER_OR),
    VALUE_FUNCTION("bit_xor", 2, on_integers, .variant = INTEGER_XOR),
    VALUE_FUNCTION("bit_not", 1, complement),
    VALUE_FUNCTION("shift_left", 2, shift, .variant = INTEGER_SHIFT_LEFT, .impure = true),
    VALUE_FUNCTION("shift_right", 2, shift, .variant = INTEGER_SHIFT_RIGHT),

    VALUE_FUNCTION("sqrt", 1, real_function, .variant = SQUARE_ROOT),
    VALUE_FUNCTION("exp", 1, real_function, .variant = EXPONENTIAL),
    VALUE_FUNCTION("log", 1, real_function, .variant = LOGARITHM),
    VALUE_FUNCTION("log2", 1, real_function, .variant = BINARY_LOGARITHM),
    VALUE_FUNCTION("sin", 1, real_function, .variant = SINE),
    VALUE_FUNCTION("cos", 1, real_function, .variant = COSINE),
    VALUE_FUNCTION("tan", 1, real_function, .variant = TANGENT),
    VALUE_FUNCTION("floor", 1, round_to_integer, .variant = FLOOR),
    VALUE_FUNCTION("ceil", 1, round_to_integer, .variant = CEILING),
    VALUE_FUNCTION("round", 1, round_to_integer, .variant = NEAREST),
    VALUE_FUNCTION("to_int", 1, to_int, .variant = TRUNCATION),
    VALUE_FUNCTION("to_float", 1, to_float),
    VALUE_FUNCTION("inf", 0, infinity),
    VALUE_FUNCTION("nan", 0, not_a_number),
};

const FunctionTable number_functions = {.functions = functions, .count = COUNT_OF(functions)};
