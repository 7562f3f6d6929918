#include "base/text/json_scanner.h"

#include <stdlib.h>

#include "base/text/ascii.h"
#include "base/utf8.h"

enum {
    SHOWN_TOKEN_LENGTH = 40,
    ESCAPE_LENGTH = 6, /* of \uXXXX */
    HIGH_SURROGATES = 0xD800,
    LOW_SURROGATES = 0xDC00,
    SURROGATE_COUNT = 0x400 /* of each kind */
};

static _Noreturn void fail_within(const JsonScanner *scanner, const char *place,
                                  const char *cause) {
    fail_at(scanner->text.heap->context,
            (Position){scanner->source, (uint32_t)(place - scanner->source->text)}, "%s", cause);
}

/* Of the \uXXXX at this place, or UINT32_MAX. */
static uint32_t escaped_unit(const char *at) {
    char digits[5] = "";
    if (at[0] != '\\' || at[1] != 'u')
        return UINT32_MAX;
    strncpy(digits, at + 2, 4);
    return strspn(digits, "0123456789abcdefABCDEF") == 4 ? (uint32_t)strtoul(digits, NULL, 16)
                                                         : UINT32_MAX;
}

static void add_character(Text *text, uint32_t character) {
    size_t more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    char *bytes = text_extend(text, more + 1);
    for (size_t i = more; i > 0; i--, character >>= 6)
        bytes[i] = (char)(0x80 | (character & 0x3F));
    bytes[0] = (char)(more ? 0xFF80U >> more | character : character);
}

/* Returns what follows the escape. */
static const char *take_escape(JsonScanner *scanner, const char *at) {
    static const char letters[] = "\"\\/bfnrt";
    const char *letter = at[1] ? strchr(letters, at[1]) : NULL;
    if (letter) {
        text_append(&scanner->text, &"\"\\/\b\f\n\r\t"[letter - letters], 1);
        return at + 2;
    }
    uint32_t unit = escaped_unit(at);
    if (unit == UINT32_MAX)
        fail_within(scanner, at, "JSON has no such escape; a backslash is written twice");
    at += ESCAPE_LENGTH;
    uint32_t high = unit - HIGH_SURROGATES;
    uint32_t low = escaped_unit(at) - LOW_SURROGATES;
    if (high < SURROGATE_COUNT && low < SURROGATE_COUNT) {
        add_character(&scanner->text, 0x10000 + high * SURROGATE_COUNT + low);
        return at + ESCAPE_LENGTH;
    }
    if (unit >= LOW_SURROGATES + 0x80 && unit <= LOW_SURROGATES + 0xFF)
        *text_extend(&scanner->text, 1) = (char)(unit - LOW_SURROGATES);
    else if (high < 2 * SURROGATE_COUNT)
        fail_within(scanner, at - ESCAPE_LENGTH, "this escape is half of a surrogate pair");
    else
        add_character(&scanner->text, unit);
    return at;
}

static const char *take_string(JsonScanner *scanner, const char *quote) {
    for (const char *at = quote + 1;; at = take_escape(scanner, at)) {
        const char *run = at;
        while ((unsigned char)*at >= ' ' && *at != '"' && *at != '\\')
            at++;
        text_append(&scanner->text, run, (size_t)(at - run));
        if (*at == '"')
            return at + 1;
        if (*at == '\n' || *at == '\r' || at == scanner->source->text + scanner->source->length)
            fail_within(scanner, quote, "this string does not end on its line");
        if (*at != '\\')
            fail_within(scanner, at, "a control character in a string must be an escape, like \\t");
    }
}

/* Null unless there is at least one. */
static const char *after_digits(const char *at) {
    const char *start = at;
    while (is_digit(*at))
        at++;
    return at > start ? at : NULL;
}

static bool is_number(const char *word) {
    static const char *const names[] = {"inf", "nan", "Infinity", "NaN"};
    const char *at = word + (*word == '-');
    for (size_t i = 0; !is_digit(*at) && i < COUNT_OF(names); i++)
        if (strcmp(at, names[i]) == 0)
            return true;
    at = *at == '0' ? at + 1 : after_digits(at);
    if (at && *at == '.')
        at = after_digits(at + 1);
    if (at && (*at == 'e' || *at == 'E'))
        at = after_digits(at + 1 + (at[1] == '+' || at[1] == '-'));
    return at && !*at;
}

static bool is_punctuation(char byte) {
    return byte == ',' || byte == '[' || byte == ']' || byte == '{' || byte == '}' || byte == ':';
}

static int classify_word(JsonScanner *scanner) {
    const char *word = text_string(&scanner->text);
    if (is_number(word))
        return JSON_NUMBER;
    if (strcmp(word, "null") == 0)
        return JSON_NULL;
    if (strcmp(word, "true") == 0 || strcmp(word, "false") == 0)
        return JSON_BOOLEAN;
    fail_at(scanner->text.heap->context, json_position(scanner), "%s is not JSON%s",
            *word ? json_shown(scanner) : "a control character",
            *word == '/' || *word == '#' ? ", which has no comments"
            : *word                      ? "; a string stands in double quotes"
                                         : "");
}

int json_next(JsonScanner *scanner) {
    const char *text = scanner->source->text;
    const char *start = text + scanner->end;
    while (is_space(*start))
        start++;
    scanner->start = scanner->end = (size_t)(start - text);
    scanner->text.length = 0;
    if (scanner->start == scanner->source->length)
        return scanner->token = JSON_END;
    if (is_punctuation(*start)) {
        scanner->end++;
        return scanner->token = (unsigned char)*start;
    }
    if (*start == '"') {
        scanner->end = (size_t)(take_string(scanner, start) - text);
        return scanner->token = JSON_STRING;
    }
    while ((unsigned char)text[scanner->end] > ' ' && !is_punctuation(text[scanner->end]))
        scanner->end++;
    text_append(&scanner->text, start, scanner->end - scanner->start);
    return scanner->token = classify_word(scanner);
}

const char *json_shown(const JsonScanner *scanner) {
    if (scanner->start == scanner->source->length)
        return "the end of the file";
    const char *start = scanner->source->text + scanner->start;
    size_t length = scanner->end - scanner->start;
    size_t shown = length < SHOWN_TOKEN_LENGTH ? length : SHOWN_TOKEN_LENGTH;
    while (shown < length && utf8_continues(start[shown]) && shown > 1)
        shown--;
    return heap_format(scanner->text.heap, "`%.*s%s`", (int)shown, start,
                       shown < length ? "..." : "");
}

void json_fail_expecting(const JsonScanner *scanner, const char *expected) {
    fail_at(scanner->text.heap->context, json_position(scanner), "expected %s, found %s", expected,
            json_shown(scanner));
}
