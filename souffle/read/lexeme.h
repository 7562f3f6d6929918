/* The tokens of a Soufflé program, as the C preprocessor sees them: a `?` is not yet part of a
 * name. */
#ifndef OODDL_SOUFFLE_READ_LEXEME_H
#define OODDL_SOUFFLE_READ_LEXEME_H

#include <string.h>

#include "base/text/source.h"
#include "base/text/text.h"
#include "base/value/wide.h"

typedef enum {
    LEXEME_END,
    LEXEME_WORD,
    LEXEME_NUMBER,
    LEXEME_STRING,
    LEXEME_DIRECTIVE, /* such as .decl, with its dot */
    LEXEME_SIGN,
    LEXEME_OPEN_STRING /* its line ends first */
} SouffleTokenKind;

typedef struct {
    SouffleTokenKind kind;
    bool spaced;      /* white space or a comment stands before it */
    bool starts_line; /* only in a file */
    bool final;       /* no macro may replace it */
    uint32_t length;
    const char *text;
    Position position;
} SouffleToken;

typedef VECTOR(SouffleToken) SouffleTokens;

/* A copy of it reads ahead. */
typedef struct {
    Context *context;
    const Source *source;
    uint32_t offset;
} Scanner;

SouffleToken scanner_next(Scanner *scanner);

static inline bool lexeme_is(SouffleToken lexeme, const char *text) {
    return lexeme.length == strlen(text) && memcmp(lexeme.text, text, lexeme.length) == 0;
}

/* Appends the bytes that a string stands for. */
void lexeme_unquote(Text *text, SouffleToken string);
/* Of decimal, 0x or 0b digits. They return where those end. A larger number gives WIDE_LIMIT or
 * UINT64_MAX. */
const char *lexeme_wide_digits(SouffleToken number, WideInteger *value);
const char *lexeme_digits(SouffleToken number, uint64_t *value);

/* Whether the text uses a directive of Soufflé or of the C preprocessor. */
bool scanner_finds_directive(const Source *source);

#endif
