#include "souffle/runtime/word_functions.h"

#include <math.h>
#include <string.h>

#include "base/value/number.h"
#include "datalog/functions/table.h"
#include "souffle/runtime/words.h"

static bool takes_numbers(const Application *application) {
    for (uint32_t i = 0; i < application->literal->argument_count; i++) {
        if (!value_is_number(application_values(application), application->arguments[i])) {
            application_refuse_value(application, "a number", application->arguments[i]);
            return false;
        }
    }
    return true;
}

static uint32_t low_bits(ValueStore *values, Value integer) {
    int64_t number = 0;
    if (!value_to_int64(values, integer, &number))
        value_to_int64(
            values,
            integer_operate(values, INTEGER_AND, integer, value_integer(values, UINT32_MAX)),
            &number);
    return (uint32_t)number;
}

static Value word_value(ValueStore *values, WordKind kind, uint32_t bits) {
    return value_integer(values, kind == WORD_SIGNED ? (int32_t)bits : (int64_t)bits);
}

/* Out of range, it gives what an x86-64 processor does. */
static Value truncated(ValueStore *values, WordKind kind, double number) {
    if (kind == WORD_SIGNED)
        return value_integer(values, fabs(number) < 0x1p31 ? (int32_t)number : INT32_MIN);
    return word_value(values, kind, fabs(number) < 0x1p63 ? (uint32_t)(int64_t)number : 0);
}

static Value convert(const Application *application) {
    ValueStore *values = application_values(application);
    WordKind kind = (WordKind)application_variant(application);
    Value value = application->arguments[0];
    if (value_is_small(value) && kind == WORD_SIGNED)
        return value;
    if (value_kind(values, value) == OODDL_STRING) {
        Value number =
            word_parse(values, kind, &(const char *){string_argument(application, 0).bytes});
        return number != NO_VALUE
                   ? number
                   : application_refuse_value(application, "a number that fits in 32 bits", value);
    }
    if (!takes_numbers(application))
        return NO_VALUE;
    if (kind == WORD_FLOAT)
        return float32_value(values, (float)float_argument(application, 0));
    return value_kind(values, value) == OODDL_FLOAT
               ? truncated(values, kind, (float)float_argument(application, 0))
               : word_value(values, kind, low_bits(values, value));
}

static Value operate_on_integers(const Application *application) {
    if (!application_takes(application, 2, OODDL_INTEGER))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    uint32_t left = low_bits(values, application->arguments[0]);
    uint32_t right = low_bits(values, application->arguments[1]);
    int sign = application_variant(application);
    return word_value(values, WORD_SIGNED,
                      sign == '+'   ? left + right
                      : sign == '-' ? left - right
                                    : left * right);
}

/* The last argument says whether to stop at the ends of the type, or else to wrap around. */
static Value fit_word(const Application *application, WordKind kind, Value integer) {
    ValueStore *values = application_values(application);
    Value wrapped = word_value(values, kind, low_bits(values, integer));
    if (wrapped == integer ||
        application->arguments[application->literal->argument_count - 1] == small_value(0))
        return wrapped;
    int64_t least = kind == WORD_SIGNED ? INT32_MIN : 0;
    Value end =
        value_integer(values, value_to_float(values, integer) < 0 ? least : least + UINT32_MAX);
    application_refuse(application,
                       "this does not fit in 32 bits, and is taken for %s; Soufflé wraps it around",
                       evaluator_describe(application->evaluator, end));
    return end;
}

static Value convert_clamping(const Application *application) {
    if (!application_takes(application, 2, OODDL_INTEGER))
        return NO_VALUE;
    return fit_word(application, WORD_UNSIGNED, application->arguments[0]);
}

static Value add_clamping(const Application *application) {
    if (!application_takes(application, 3, OODDL_INTEGER))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    int64_t left = (int32_t)low_bits(values, application->arguments[0]);
    int64_t right = (int32_t)low_bits(values, application->arguments[1]);
    return fit_word(application, WORD_SIGNED,
                    value_integer(values, left + application_variant(application) * right));
}

static Value raise_integer(const Application *application) {
    if (!application_takes(application, 2, OODDL_INTEGER))
        return NO_VALUE;
    return truncated(application_values(application), (WordKind)application_variant(application),
                     pow(float_argument(application, 0), float_argument(application, 1)));
}

static Value operate_on_floats(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    float left = (float)float_argument(application, 0);
    float right = (float)float_argument(application, 1);
    int sign = application_variant(application);
    return float32_value(application_values(application), sign == '+'   ? left + right
                                                          : sign == '-' ? left - right
                                                          : sign == '*' ? left * right
                                                          : sign == '/' ? left / right
                                                                        : powf(left, right));
}

/* NaN differs from itself. */
static Value floats_differ(const Application *application) {
    return test_result(takes_numbers(application) &&
                       float_argument(application, 0) != float_argument(application, 1));
}

typedef union {
    float number;
    uint32_t bits;
} FloatBits;

static Value float_bits(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    FloatBits word = {.number = (float)float_argument(application, 0)};
    return word_value(application_values(application), WORD_SIGNED, word.bits);
}

static Value float_from_bits(const Application *application) {
    if (!application_takes(application, 1, OODDL_INTEGER))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    FloatBits word = {.bits = low_bits(values, application->arguments[0])};
    return float32_value(values, word.number);
}

static Value float_to_string(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    Text *text = evaluator_text(application->evaluator);
    text_format(text, "%f", (double)(float)float_argument(application, 0));
    return value_string(application_values(application), text->bytes, text->length);
}

/* Of the last parts of a set's tuples, in the set's order. The variant asks for their mean. */
static Value add_floats(const Application *application) {
    if (!application_takes(application, 1, OODDL_SET))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    Values tuples = value_sorted_parts(values, application->arguments[0]);
    float sum = 0;
    for (uint32_t i = 0; i < tuples.count; i++) {
        Value tuple = tuples.items[i];
        Values parts =
            value_kind(values, tuple) == OODDL_COMPOUND ? value_parts(values, tuple) : (Values){0};
        if (parts.count == 0 || !value_is_number(values, parts.items[parts.count - 1]))
            return application_refuse_value(application, "tuples that end in a number", tuple);
        sum += (float)value_to_float(values, parts.items[parts.count - 1]);
    }
    if (!application_variant(application))
        return float32_value(values, sum);
    return tuples.count ? float32_value(values, sum / (float)tuples.count) : NO_VALUE;
}

/* How far a range of floats has come. */
typedef struct {
    float first, step, reached;
    size_t index;
} FloatStride;

static void *create_stride(Heap *heap, ValueStore *values) {
    (void)values;
    return NEW(heap, FloatStride);
}

/* Floats are reached by repeated addition, so the evaluator remembers the last one. */
static double float_stride(Evaluator *evaluator, float first, float step, size_t index) {
    FloatStride *last = evaluator_state(evaluator, &word_functions);
    if (last->first != first || last->step != step || last->index > index)
        *last = (FloatStride){first, step, first, 0};
    for (; last->index < index; last->index++) {
        if (last->reached + step == last->reached)
            return NAN;
        last->reached += step;
    }
    return last->reached;
}

static double stride_step(const Application *application) {
    if (application->literal->argument_count == 3)
        return float_argument(application, 2);
    return float_argument(application, 0) <= float_argument(application, 1) ? 1 : -1;
}

static bool is_float_stride(const Application *application) {
    return value_kind(application_values(application), application->arguments[0]) == OODDL_FLOAT;
}

static Value stride_at(const Application *application, size_t index) {
    if (!takes_numbers(application))
        return NO_VALUE;
    double first = float_argument(application, 0);
    double end = float_argument(application, 1);
    double step = stride_step(application);
    if (step == 0)
        return index == 0 && first != end ? application->arguments[0] : NO_VALUE;
    double number = first + step * (double)index;
    if (is_float_stride(application)) {
        number = float_stride(application->evaluator, (float)first, (float)step, index);
        end = (float)end;
    }
    if (!(step > 0 ? number < end : number > end))
        return NO_VALUE;
    return is_float_stride(application)
               ? float32_value(application_values(application), (float)number)
               : integer_from_float(application_values(application), number);
}

static bool stride_has(const Application *application, Value value) {
    ValueStore *values = application_values(application);
    if (!takes_numbers(application) || !value_is_number(values, value))
        return false;
    if (!is_float_stride(application)) {
        double step = stride_step(application);
        double index =
            step == 0 ? 0 : (value_to_float(values, value) - float_argument(application, 0)) / step;
        return index >= 0 && index < 0x1p53 && stride_at(application, (size_t)index) == value;
    }
    Value reached;
    for (size_t i = 0; (reached = stride_at(application, i)) != NO_VALUE && reached != value; i++)
        continue;
    return reached == value;
}

static Value byte_length(const Application *application) {
    if (!application_takes(application, 1, OODDL_STRING))
        return NO_VALUE;
    return value_integer(application_values(application),
                         (int64_t)string_argument(application, 0).length);
}

/* A negative count takes all the rest. */
static Value byte_substring(const Application *application) {
    ValueStore *values = application_values(application);
    int64_t bounds[2];
    if (!application_takes(application, 1, OODDL_STRING))
        return NO_VALUE;
    for (size_t i = 0; i < COUNT_OF(bounds); i++)
        if (!value_to_int64(values, application->arguments[i + 1], &bounds[i]))
            return application_refuse_value(application, "an integer",
                                            application->arguments[i + 1]);
    String string = string_argument(application, 0);
    if ((uint64_t)bounds[0] > string.length) {
        application_refuse(application, "this substring starts outside %s, and so is empty",
                           evaluator_describe(application->evaluator, application->arguments[0]));
        return value_string(values, "", 0);
    }
    size_t rest = string.length - (size_t)bounds[0];
    return value_string(values, string.bytes + bounds[0],
                        (uint64_t)bounds[1] < rest ? (size_t)bounds[1] : rest);
}

enum {
    ADDITION,
    SUBTRACTION
};

static const Function functions[] = {
    [ADDITION] = VALUE_FUNCTION("int32_add", 2, operate_on_integers, .shortcut = OPERATOR_ADD,
                                .variant = '+', .sign = "+", .range = RESULT_INT32,
                                .opposite = &functions[SUBTRACTION]),
    [SUBTRACTION] = VALUE_FUNCTION("int32_subtract", 2, operate_on_integers,
                                   .shortcut = OPERATOR_SUBTRACT, .variant = '-', .sign = "-",
                                   .range = RESULT_INT32, .opposite = &functions[ADDITION]),
    VALUE_FUNCTION("int32_add", 3, add_clamping, .shortcut = OPERATOR_ADD, .variant = 1,
                   .sign = "+", .range = RESULT_INT32),
    VALUE_FUNCTION("int32_subtract", 3, add_clamping, .shortcut = OPERATOR_SUBTRACT, .variant = -1,
                   .sign = "-", .range = RESULT_INT32),
    VALUE_FUNCTION("uint32", 2, convert_clamping),
    VALUE_FUNCTION("int32", 1, convert, .variant = WORD_SIGNED, .range = RESULT_INT32),
    VALUE_FUNCTION("uint32", 1, convert, .variant = WORD_UNSIGNED, .range = RESULT_WRAPPED_UINT32),
    VALUE_FUNCTION("float32", 1, convert, .variant = WORD_FLOAT),
    VALUE_FUNCTION("int32_multiply", 2, operate_on_integers, .shortcut = OPERATOR_MULTIPLY,
                   .variant = '*', .sign = "*", .range = RESULT_INT32),
    VALUE_FUNCTION("int32_power", 2, raise_integer, .variant = WORD_SIGNED, .sign = "^"),
    VALUE_FUNCTION("uint32_power", 2, raise_integer, .variant = WORD_UNSIGNED, .sign = "^"),
    VALUE_FUNCTION("float32_add", 2, operate_on_floats, .variant = '+', .sign = "+"),
    VALUE_FUNCTION("float32_subtract", 2, operate_on_floats, .variant = '-', .sign = "-"),
    VALUE_FUNCTION("float32_multiply", 2, operate_on_floats, .variant = '*', .sign = "*"),
    VALUE_FUNCTION("float32_divide", 2, operate_on_floats, .variant = '/', .sign = "/"),
    VALUE_FUNCTION("float32_power", 2, operate_on_floats, .variant = '^', .sign = "^"),
    TEST_FUNCTION("float32_differs", 2, floats_differ, .sign = "!="),
    VALUE_FUNCTION("float32_bits", 1, float_bits),
    VALUE_FUNCTION("float32_from_bits", 1, float_from_bits),
    VALUE_FUNCTION("float32_to_string", 1, float_to_string),
    VALUE_FUNCTION("float32_sum", 1, add_floats, .variant = false),
    VALUE_FUNCTION("float32_mean", 1, add_floats, .variant = true),
    GENERATOR_FUNCTION("stride", 2, stride_at, stride_has),
    GENERATOR_FUNCTION("stride", 3, stride_at, stride_has),
    VALUE_FUNCTION("byte_length", 1, byte_length),
    VALUE_FUNCTION("byte_substring", 3, byte_substring),
};

const FunctionTable word_functions = {
    .functions = functions, .count = COUNT_OF(functions), .create_state = create_stride};
