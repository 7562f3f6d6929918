/* The tokens of JSON text. Beyond RFC 8259, a number may be one of the words that C and Python
 * print for infinity and NaN, and a string may hold any bytes from the space up. */
#ifndef OODDL_BASE_TEXT_JSON_SCANNER_H
#define OODDL_BASE_TEXT_JSON_SCANNER_H

#include "base/text/text.h"

/* A punctuation mark is its own character. */
enum {
    JSON_END,
    JSON_STRING,
    JSON_NUMBER,
    JSON_BOOLEAN,
    JSON_NULL
};

typedef struct {
    const Source *source; /* shorter than 4 GiB */
    size_t start, end;    /* of the token */
    int token;
    /* A string without its quotes and escapes, or a word or a number as written. The escapes \udc80
     * to \udcff are single bytes, as base/value/json.h writes them. */
    Text text;
} JsonScanner;

static inline Position json_position(const JsonScanner *scanner) {
    return (Position){scanner->source, (uint32_t)scanner->start};
}

/* Moves to the next token, and returns it. */
int json_next(JsonScanner *scanner);
/* The token as written, cut short for a message. */
const char *json_shown(const JsonScanner *scanner);
_Noreturn void json_fail_expecting(const JsonScanner *scanner, const char *expected);

#endif
