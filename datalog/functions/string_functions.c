/* Functions on strings. Positions and lengths count UTF-8 characters, from zero. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): memmem takes linear time */
#include <assert.h>
#include <string.h>

#include "base/text/ascii.h"
#include "base/utf8.h"
#include "base/value/number.h"
#include "base/value/pieces.h"
#include "base/value/text.h"
#include "datalog/functions/pattern.h"
#include "datalog/functions/table.h"

String string_argument(const Application *application, uint32_t index) {
    Evaluator *evaluator = application->evaluator;
    assert(index < COUNT_OF(evaluator->strings));
    evaluator->strings[index].heap = evaluator->heap;
    String string = value_read_string(evaluator->values, application->arguments[index],
                                      &evaluator->strings[index]);
    context_poll_for(evaluator->heap->context, string.length);
    return string;
}

static Value string_result(const Application *application, const char *bytes, size_t length) {
    context_poll_for(application->evaluator->heap->context, length);
    return value_string(application_values(application), bytes, length);
}

/* A position or a length. One too large for a word is past the end of any string. */
static bool count_argument(const Application *application, uint32_t index, size_t *count) {
    const ValueStore *values = application_values(application);
    Value value = application->arguments[index];
    if (value_kind(values, value) != OODDL_INTEGER || number_sign(values, value) < 0) {
        application_refuse_value(application, "an integer of 0 or more", value);
        return false;
    }
    int64_t number;
    *count = value_to_int64(values, value, &number) ? (size_t)number : SIZE_MAX;
    return true;
}

static Value character_count(const Application *application, const char *bytes, size_t length) {
    int64_t count = 0;
    for (size_t offset = 0; offset < length; count++)
        utf8_next(bytes, length, &offset);
    return value_integer(application_values(application), count);
}

static size_t skip_characters(String string, size_t offset, size_t count) {
    for (; count > 0 && offset < string.length; count--)
        utf8_next(string.bytes, string.length, &offset);
    return offset;
}

/* The offset of the first `part` from `start` on, or SIZE_MAX. */
static size_t find(String string, size_t start, String part) {
    const char *found =
        memmem(string.bytes + start, string.length - start, part.bytes, part.length);
    return found ? (size_t)(found - string.bytes) : SIZE_MAX;
}

static Value to_string(const Application *application) {
    Text *text = evaluator_text(application->evaluator);
    text_add_value(text, application_values(application), application->arguments[0], STYLE_CELL);
    return string_result(application, text->bytes, text->length);
}

static Value string_length(const Application *application) {
    if (!application_takes(application, 1, OODDL_STRING))
        return NO_VALUE;
    String string = string_argument(application, 0);
    return character_count(application, string.bytes, string.length);
}

Value apply_concat(const Application *application) {
    uint32_t count = application->literal->function->arity;
    if (!application_takes(application, count, OODDL_STRING))
        return NO_VALUE;
    Text *text = evaluator_text(application->evaluator);
    for (uint32_t i = 0; i < count; i++)
        text_add_pieces(
            text, value_to_pieces(application_values(application), application->arguments[i]));
    return string_result(application, text->bytes, text->length);
}

static Value substring(const Application *application) {
    size_t first;
    size_t count = SIZE_MAX;
    if (!application_takes(application, 1, OODDL_STRING) ||
        !count_argument(application, 1, &first) ||
        (application->literal->function->arity == 3 && !count_argument(application, 2, &count)))
        return NO_VALUE;
    String string = string_argument(application, 0);
    size_t start = skip_characters(string, 0, first);
    size_t end = skip_characters(string, start, count);
    return string_result(application, string.bytes + start, end - start);
}

static Value contains(const Application *application) {
    return test_result(application_takes(application, 2, OODDL_STRING) &&
                       find(string_argument(application, 0), 0, string_argument(application, 1)) !=
                           SIZE_MAX);
}

/* The variant says whether the part stands at the end. */
static Value has_affix(const Application *application) {
    if (!application_takes(application, 2, OODDL_STRING))
        return NO_VALUE;
    String string = string_argument(application, 0);
    String part = string_argument(application, 1);
    if (part.length > string.length)
        return NO_VALUE;
    size_t start = application_variant(application) ? string.length - part.length : 0;
    return test_result(memcmp(string.bytes + start, part.bytes, part.length) == 0);
}

static Value index_of(const Application *application) {
    if (!application_takes(application, 2, OODDL_STRING))
        return NO_VALUE;
    String string = string_argument(application, 0);
    size_t offset = find(string, 0, string_argument(application, 1));
    return offset == SIZE_MAX ? NO_VALUE : character_count(application, string.bytes, offset);
}

/* Whether `count` arguments are strings, and the second is one that can be searched for in turn. */
static bool takes_separator(const Application *application, uint32_t count) {
    if (!application_takes(application, count, OODDL_STRING))
        return false;
    if (string_argument(application, 1).length == 0) {
        application_refuse_value(application, "some text to look for", application->arguments[1]);
        return false;
    }
    return true;
}

static Value replace(const Application *application) {
    if (!takes_separator(application, 3))
        return NO_VALUE;
    String string = string_argument(application, 0);
    String old = string_argument(application, 1);
    String replacement = string_argument(application, 2);
    Text *text = evaluator_text(application->evaluator);
    size_t start = 0;
    for (size_t end; (end = find(string, start, old)) != SIZE_MAX; start = end + old.length) {
        text_append(text, string.bytes + start, end - start);
        text_append(text, replacement.bytes, replacement.length);
    }
    text_append(text, string.bytes + start, string.length - start);
    return string_result(application, text->bytes, text->length);
}

static Value split_part(const Application *application) {
    size_t index;
    if (!takes_separator(application, 2) || !count_argument(application, 2, &index))
        return NO_VALUE;
    String string = string_argument(application, 0);
    String separator = string_argument(application, 1);
    size_t start = 0;
    size_t end = find(string, start, separator);
    for (; index > 0; index--) {
        if (end == SIZE_MAX)
            return NO_VALUE;
        start = end + separator.length;
        end = find(string, start, separator);
    }
    return string_result(application, string.bytes + start,
                         (end == SIZE_MAX ? string.length : end) - start);
}

/* The variant is the first of the letters to change. */
static Value change_case(const Application *application) {
    if (!application_takes(application, 1, OODDL_STRING))
        return NO_VALUE;
    String string = string_argument(application, 0);
    Text *text = evaluator_text(application->evaluator);
    text_append(text, string.bytes, string.length);
    int first = application_variant(application);
    for (size_t i = 0; i < text->length; i++)
        if (text->bytes[i] >= first && text->bytes[i] <= first + ('z' - 'a'))
            text->bytes[i] ^= 'a' - 'A';
    return string_result(application, text->bytes, text->length);
}

static Value trim(const Application *application) {
    if (!application_takes(application, 1, OODDL_STRING))
        return NO_VALUE;
    String string = string_argument(application, 0);
    size_t start = 0;
    while (start < string.length && is_space(string.bytes[start]))
        start++;
    while (string.length > start && is_space(string.bytes[string.length - 1]))
        string.length--;
    return string_result(application, string.bytes + start, string.length - start);
}

enum {
    MATCH_POSIX,
    MATCH_SCRIPT,
    MISMATCH_SCRIPT
};

static Value match(const Application *application) {
    if (!application_takes(application, 2, OODDL_STRING))
        return NO_VALUE;
    Evaluator *evaluator = application->evaluator;
    int variant = application_variant(application);
    String source = value_to_string(evaluator->values, application->arguments[0]);
    Pattern *pattern =
        pattern_find(evaluator->heap, &evaluator->patterns, source, variant != MATCH_POSIX);
    if (pattern_error(pattern))
        return application_refuse(application, "the regular expression %s %s",
                                  evaluator_describe(evaluator, application->arguments[0]),
                                  pattern_error(pattern));
    return test_result(pattern_matches(pattern, string_argument(application, 1)) !=
                       (variant == MISMATCH_SCRIPT));
}

static const Function functions[] = {
    VALUE_FUNCTION("to_string", 1, to_string),
    VALUE_FUNCTION("length", 1, string_length),
    VALUE_FUNCTION("concat", 2, apply_concat),
    VALUE_FUNCTION("concat", 3, apply_concat),
    VALUE_FUNCTION("concat", 4, apply_concat),
    VALUE_FUNCTION("concat", 5, apply_concat),
    VALUE_FUNCTION("concat", 6, apply_concat),
    VALUE_FUNCTION("concat", 7, apply_concat),
    VALUE_FUNCTION("concat", 8, apply_concat),
    VALUE_FUNCTION("substring", 2, substring),
    VALUE_FUNCTION("substring", 3, substring),
    VALUE_FUNCTION("index_of", 2, index_of),
    VALUE_FUNCTION("replace", 3, replace),
    VALUE_FUNCTION("split_part", 3, split_part),
    VALUE_FUNCTION("upper", 1, change_case, .variant = 'a'),
    VALUE_FUNCTION("lower", 1, change_case, .variant = 'A'),
    VALUE_FUNCTION("trim", 1, trim),
    TEST_FUNCTION("contains", 2, contains),
    TEST_FUNCTION("starts_with", 2, has_affix, .variant = false),
    TEST_FUNCTION("ends_with", 2, has_affix, .variant = true),
    TEST_FUNCTION("match", 2, match, .variant = MATCH_POSIX, .impure = true),
    TEST_FUNCTION("script_match", 2, match, .variant = MATCH_SCRIPT, .impure = true),
    TEST_FUNCTION("script_mismatch", 2, match, .variant = MISMATCH_SCRIPT, .impure = true),
};

const FunctionTable string_functions = {.functions = functions, .count = COUNT_OF(functions)};
