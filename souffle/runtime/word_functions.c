#include "souffle/runtime/word_functions.h"

#include <math.h>
#include <string.h>

#include "base/value/number.h"
#include "base/value/wide.h"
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

static unsigned size_of(const Application *application) {
    return literal_function(application->literal)->word_size;
}

static WordType type_of(const Application *application, WordKind kind) {
    return (WordType){kind, size_of(application)};
}

static Value float_result(const Application *application, double number) {
    return word_float(application_values(application), size_of(application), number);
}

static double rounded_argument(const Application *application, uint32_t index) {
    return word_round(size_of(application), float_argument(application, index));
}

static uint64_t bits_argument(const Application *application, uint32_t index) {
    return integer_low_bits(application_values(application), application->arguments[index]);
}

/* Out of range, it gives what an x86-64 processor does. */
static Value truncated(ValueStore *values, WordType type, double number) {
    uint64_t sign_bit = UINT64_C(1) << (type.size - 1);
    uint64_t bits = fabs(number) < 0x1p63 ? (uint64_t)(int64_t)number : UINT64_C(1) << 63;
    if (type.kind == WORD_SIGNED && !(fabs(number) < (double)sign_bit))
        bits = sign_bit;
    if (type.kind == WORD_UNSIGNED && type.size == WIDE_WORD && number >= 0x1p63)
        bits = number < 0x1p64 ? (uint64_t)number : 0;
    return word_from_bits(values, type, bits);
}

static Value convert_string(const Application *application, WordType type) {
    ValueStore *values = application_values(application);
    const char *text = string_argument(application, 0).bytes;
    Value number = word_parse(values, type, &text);
    if (number != NO_VALUE)
        return number;
    bool widens = word_parse(values, (WordType){type.kind, WIDE_WORD}, &text) != NO_VALUE;
    return application_refuse(application, "%s needs a number that fits in %u bits, not %s%s",
                              application->literal->function->name, type.size,
                              evaluator_describe(application->evaluator, application->arguments[0]),
                              widens ? WIDE_WORD_ADVICE : "");
}

static Value convert(const Application *application) {
    ValueStore *values = application_values(application);
    WordType type = type_of(application, (WordKind)application_variant(application));
    Value value = application->arguments[0];
    if (type.kind != WORD_FLOAT && word_holds(values, type, value))
        return value;
    if (value_kind(values, value) == OODDL_STRING)
        return convert_string(application, type);
    if (!takes_numbers(application))
        return NO_VALUE;
    if (type.kind == WORD_FLOAT)
        return float_result(application, float_argument(application, 0));
    return value_kind(values, value) == OODDL_FLOAT
               ? truncated(values, type, rounded_argument(application, 0))
               : word_from_bits(values, type, bits_argument(application, 0));
}

static Value operate_on_integers(const Application *application) {
    if (!application_takes(application, 2, OODDL_INTEGER))
        return NO_VALUE;
    uint64_t left = bits_argument(application, 0);
    uint64_t right = bits_argument(application, 1);
    int sign = application_variant(application);
    return word_from_bits(application_values(application), type_of(application, WORD_SIGNED),
                          sign == '+'   ? left + right
                          : sign == '-' ? left - right
                                        : left * right);
}

/* The last argument says whether to stop at the ends of the type, or else to wrap around. */
static Value fit_word(const Application *application, WordKind kind, Value integer) {
    ValueStore *values = application_values(application);
    WordType type = type_of(application, kind);
    Value wrapped = word_from_bits(values, type, integer_low_bits(values, integer));
    if (wrapped == integer ||
        application->arguments[application->literal->argument_count - 1] == small_value(0))
        return wrapped;
    uint64_t least = kind == WORD_SIGNED ? UINT64_C(1) << (type.size - 1) : 0;
    Value end = word_from_bits(values, type, number_sign(values, integer) < 0 ? least : least - 1);
    application_refuse(application,
                       "this does not fit in %u bits, and is taken for %s; Soufflé wraps it around",
                       type.size, evaluator_describe(application->evaluator, end));
    return end;
}

static Value convert_clamping(const Application *application) {
    if (!application_takes(application, 2, OODDL_INTEGER))
        return NO_VALUE;
    return fit_word(application, WORD_UNSIGNED, application->arguments[0]);
}

static WideInteger signed_argument(const Application *application, uint32_t index) {
    uint64_t bits = bits_argument(application, index);
    return size_of(application) == NARROW_WORD ? (int32_t)bits : (int64_t)bits;
}

static Value add_clamping(const Application *application) {
    if (!application_takes(application, 3, OODDL_INTEGER))
        return NO_VALUE;
    WideInteger sum = signed_argument(application, 0) +
                      application_variant(application) * signed_argument(application, 1);
    return fit_word(application, WORD_SIGNED, value_wide(application_values(application), sum));
}

static Value raise_integer(const Application *application) {
    if (!application_takes(application, 2, OODDL_INTEGER))
        return NO_VALUE;
    return truncated(application_values(application),
                     type_of(application, (WordKind)application_variant(application)),
                     pow(float_argument(application, 0), float_argument(application, 1)));
}

/* A double has enough digits that these four operations round to a narrow float as if at once. */
static Value operate_on_floats(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    double left = rounded_argument(application, 0);
    double right = rounded_argument(application, 1);
    int sign = application_variant(application);
    return float_result(application, sign == '+'   ? left + right
                                     : sign == '-' ? left - right
                                     : sign == '*' ? left * right
                                                   : left / right);
}

static Value raise_float(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    double base = float_argument(application, 0);
    double exponent = float_argument(application, 1);
    return float_result(application, size_of(application) == NARROW_WORD
                                         ? powf((float)base, (float)exponent)
                                         : pow(base, exponent));
}

/* NaN differs from itself. */
static Value floats_differ(const Application *application) {
    return test_result(takes_numbers(application) &&
                       float_argument(application, 0) != float_argument(application, 1));
}

static Value float_bits(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    return word_from_bits(
        values, type_of(application, WORD_SIGNED),
        word_to_bits(values, type_of(application, WORD_FLOAT), application->arguments[0]));
}

static Value float_from_bits(const Application *application) {
    if (!application_takes(application, 1, OODDL_INTEGER))
        return NO_VALUE;
    return word_from_bits(application_values(application), type_of(application, WORD_FLOAT),
                          bits_argument(application, 0));
}

static Value float_to_string(const Application *application) {
    if (!takes_numbers(application))
        return NO_VALUE;
    Text *text = evaluator_text(application->evaluator);
    text_format(text, "%f", rounded_argument(application, 0));
    return value_string(application_values(application), text->bytes, text->length);
}

/* Of the last parts of a set's tuples, in the set's order. The variant asks for their mean. */
static Value add_floats(const Application *application) {
    if (!application_takes(application, 1, OODDL_SET))
        return NO_VALUE;
    ValueStore *values = application_values(application);
    Values tuples = value_sorted_parts(values, application->arguments[0]);
    unsigned size = size_of(application);
    double sum = 0;
    for (uint32_t i = 0; i < tuples.count; i++) {
        Value tuple = tuples.items[i];
        Values parts =
            value_kind(values, tuple) == OODDL_COMPOUND ? value_parts(values, tuple) : (Values){0};
        if (parts.count == 0 || !value_is_number(values, parts.items[parts.count - 1]))
            return application_refuse_value(application, "tuples that end in a number", tuple);
        double term = word_round(size, value_to_float(values, parts.items[parts.count - 1]));
        sum = word_round(size, sum + term);
    }
    if (!application_variant(application))
        return float_result(application, sum);
    return tuples.count ? float_result(application, sum / word_round(size, tuples.count))
                        : NO_VALUE;
}

/* How far a range of floats has come. */
typedef struct {
    unsigned size;
    double first, step, reached;
    size_t index;
} FloatStride;

static void *create_stride(Heap *heap, ValueStore *values) {
    (void)values;
    return NEW(heap, FloatStride);
}

/* Floats are reached by repeated addition, so the evaluator remembers the last one. */
static double float_stride(const Application *application, double step, size_t index) {
    FloatStride *last = evaluator_state(application->evaluator, &word_functions);
    unsigned size = size_of(application);
    double first = rounded_argument(application, 0);
    if (last->size != size || last->first != first || last->step != step || last->index > index)
        *last = (FloatStride){size, first, step, first, 0};
    for (; last->index < index; last->index++) {
        double next = word_round(size, last->reached + word_round(size, step));
        if (next == last->reached)
            return NAN;
        last->reached = next;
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

typedef struct {
    WideInteger first, step, count;
} IntegerStride;

/* False unless all arguments are words, which a double might not tell apart. */
static bool read_integer_stride(const Application *application, IntegerStride *stride) {
    WideInteger parts[3] = {0};
    uint32_t count = application->literal->argument_count;
    for (uint32_t i = 0; i < count; i++)
        if (!value_to_wide(application_values(application), application->arguments[i], &parts[i]))
            return false;
    WideInteger distance = parts[1] - parts[0];
    WideInteger step = count == 3 ? parts[2] : distance < 0 ? -1 : 1;
    *stride = (IntegerStride){parts[0], step ? step : 1, distance != 0};
    if (step)
        stride->count = (distance + step - (step < 0 ? -1 : 1)) / step;
    return true;
}

static Value stride_at(const Application *application, size_t index) {
    IntegerStride stride;
    if (read_integer_stride(application, &stride))
        return (WideInteger)index < stride.count
                   ? value_wide(application_values(application), stride.first + stride.step * index)
                   : NO_VALUE;
    if (!takes_numbers(application))
        return NO_VALUE;
    double first = float_argument(application, 0);
    double end = float_argument(application, 1);
    double step = stride_step(application);
    if (step == 0)
        return index == 0 && first != end ? application->arguments[0] : NO_VALUE;
    double number = first + step * (double)index;
    if (is_float_stride(application)) {
        number = float_stride(application, step, index);
        end = rounded_argument(application, 1);
    }
    if (!(step > 0 ? number < end : number > end))
        return NO_VALUE;
    return is_float_stride(application)
               ? float_result(application, number)
               : integer_from_float(application_values(application), number);
}

static bool stride_has(const Application *application, Value value) {
    IntegerStride stride;
    WideInteger number;
    if (read_integer_stride(application, &stride)) {
        if (!value_to_wide(application_values(application), value, &number))
            return false;
        WideInteger index = (number - stride.first) / stride.step;
        return index >= 0 && index < stride.count && stride.first + stride.step * index == number;
    }
    Value reached;
    for (size_t i = 0; (reached = stride_at(application, i)) != NO_VALUE && reached != value; i++)
        context_poll(application->evaluator->heap->context);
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

#define SIZED(name, size, arity, ...) VALUE_FUNCTION(name, arity, __VA_ARGS__, .word_size = (size))
#define SIZED_STRIDE(size, arity)                                                                  \
    {                                                                                              \
        .public = {"stride", arity, OODDL_FUNCTION_GENERATOR}, .generate = stride_at,              \
        .contains = stride_has, .word_size = (size)                                                \
    }

/* The start of a table. Its first two name each other. */
/* clang-format off */
#define SIZED_FUNCTIONS(size, table)                                                               \
    SIZED("int" #size "_add", size, 2, operate_on_integers, .shortcut = OPERATOR_ADD,              \
          .variant = '+', .sign = "+", .range = RESULT_SIGNED, .opposite = &(table)[1]),           \
    SIZED("int" #size "_subtract", size, 2, operate_on_integers, .shortcut = OPERATOR_SUBTRACT,    \
          .variant = '-', .sign = "-", .range = RESULT_SIGNED, .opposite = &(table)[0]),           \
    SIZED("int" #size "_add", size, 3, add_clamping, .shortcut = OPERATOR_ADD, .variant = 1,       \
          .sign = "+", .range = RESULT_SIGNED),                                                    \
    SIZED("int" #size "_subtract", size, 3, add_clamping, .shortcut = OPERATOR_SUBTRACT,           \
          .variant = -1, .sign = "-", .range = RESULT_SIGNED),                                     \
    SIZED("uint" #size, size, 2, convert_clamping),                                                \
    SIZED("int" #size, size, 1, convert, .variant = WORD_SIGNED, .range = RESULT_SIGNED),          \
    SIZED("uint" #size, size, 1, convert, .variant = WORD_UNSIGNED, .range = RESULT_WRAPPED),      \
    SIZED("float" #size, size, 1, convert, .variant = WORD_FLOAT),                                 \
    SIZED("int" #size "_multiply", size, 2, operate_on_integers, .shortcut = OPERATOR_MULTIPLY,    \
          .variant = '*', .sign = "*", .range = RESULT_SIGNED),                                    \
    SIZED("int" #size "_power", size, 2, raise_integer, .variant = WORD_SIGNED, .sign = "^"),      \
    SIZED("uint" #size "_power", size, 2, raise_integer, .variant = WORD_UNSIGNED, .sign = "^"),   \
    SIZED("float" #size "_add", size, 2, operate_on_floats, .variant = '+', .sign = "+"),          \
    SIZED("float" #size "_subtract", size, 2, operate_on_floats, .variant = '-', .sign = "-"),     \
    SIZED("float" #size "_multiply", size, 2, operate_on_floats, .variant = '*', .sign = "*"),     \
    SIZED("float" #size "_divide", size, 2, operate_on_floats, .variant = '/', .sign = "/"),       \
    SIZED("float" #size "_power", size, 2, raise_float, .sign = "^"),                              \
    SIZED("float" #size "_bits", size, 1, float_bits),                                             \
    SIZED("float" #size "_from_bits", size, 1, float_from_bits),                                   \
    SIZED("float" #size "_to_string", size, 1, float_to_string),                                   \
    SIZED("float" #size "_sum", size, 1, add_floats, .variant = false),                            \
    SIZED("float" #size "_mean", size, 1, add_floats, .variant = true),                            \
    SIZED_STRIDE(size, 2),                                                                         \
    SIZED_STRIDE(size, 3)
/* clang-format on */

static const Function functions[] = {
    SIZED_FUNCTIONS(32, functions),
    TEST_FUNCTION("float32_differs", 2, floats_differ, .sign = "!="),
    VALUE_FUNCTION("byte_length", 1, byte_length),
    VALUE_FUNCTION("byte_substring", 3, byte_substring),
};

static const Function wide_functions[] = {SIZED_FUNCTIONS(64, wide_functions)};

const FunctionTable word_functions = {
    .functions = functions, .count = COUNT_OF(functions), .create_state = create_stride};
const FunctionTable wide_word_functions = {.functions = wide_functions,
                                           .count = COUNT_OF(wide_functions)};
