#include "datalog/parse/lexer.h"

#include <string.h>

#include "base/text/ascii.h"

typedef struct {
    const char *spelling;
    TokenKind kind;
    const char *meaning;
} Symbol;

/* A spelling comes before its prefixes, and those of facts come first. */
static const Symbol SYMBOLS[] = {
    {",", TOKEN_COMMA, NULL},
    {"(", TOKEN_OPEN, NULL},
    {")", TOKEN_CLOSE, NULL},
    {".", TOKEN_STOP, NULL},
    {"{", TOKEN_OPEN_BRACE, NULL},
    {"}", TOKEN_CLOSE_BRACE, NULL},
    {"[", TOKEN_OPEN_BRACKET, NULL},
    {"]", TOKEN_CLOSE_BRACKET, NULL},
    {";", TOKEN_SEMICOLON, NULL},
    {":-", TOKEN_IF, NULL},
    {":", TOKEN_COLON, NULL},
    {"?-", TOKEN_QUERY, NULL},
    {"+", TOKEN_PLUS, "+"},
    {"->", TOKEN_INVALID, "there is no if-then-else; write `(Condition, A ; not Condition, B)`"},
    {"-", TOKEN_MINUS, "-"},
    {"*", TOKEN_STAR, "*"},
    {"/*", TOKEN_INVALID, "this comment is never closed"},
    {"/", TOKEN_SLASH, "/"},
    {"=:=", TOKEN_COMPARISON, "=:="},
    {"=\\=", TOKEN_COMPARISON, "=\\="},
    {"==", TOKEN_COMPARISON, "="},
    {"=<", TOKEN_COMPARISON, "<="},
    {"=", TOKEN_COMPARISON, "="},
    {"!=", TOKEN_COMPARISON, "!="},
    {"!", TOKEN_NOT, NULL},
    {"\\+", TOKEN_NOT, NULL},
    {"\\==", TOKEN_COMPARISON, "!="},
    {"\\=", TOKEN_COMPARISON, "!="},
    {"<=", TOKEN_COMPARISON, "<="},
    {"<", TOKEN_COMPARISON, "<"},
    {">=", TOKEN_COMPARISON, ">="},
    {">", TOKEN_COMPARISON, ">"},
    {"@=<", TOKEN_COMPARISON, "<="},
    {"@<", TOKEN_COMPARISON, "<"},
    {"@>=", TOKEN_COMPARISON, ">="},
    {"@>", TOKEN_COMPARISON, ">"},
};

static bool starts_word(char byte) {
    return is_lower(byte) || (byte >= 'A' && byte <= 'Z') || byte == '_';
}

/* A letter of two UTF-8 bytes, such as é, may continue a word. It cannot start one, because its
 * case would decide between a variable and a constant. */
static bool is_accented(const char *at) {
    unsigned char lead = (unsigned char)at[0];
    return lead >= 0xC3 && lead <= 0xDF && ((unsigned char)at[1] & 0xC0) == 0x80;
}

static const char *skip_word(const char *at) {
    for (;;) {
        if (starts_word(*at) || is_digit(*at))
            at++;
        else if (is_accented(at))
            at += 2;
        else
            return at;
    }
}

static const char *skip_digits(const char *at) {
    while (is_digit(*at))
        at++;
    return at;
}

/* Stops at a comment that is never closed. */
static const char *skip_blanks(const char *at, const char *end) {
    for (;;) {
        if (*at == ' ' || (*at >= '\t' && *at <= '\r')) {
            at++;
        } else if (*at == '%' || (at[0] == '/' && at[1] == '/')) {
            while (at < end && *at != '\n' && *at != '\r')
                at++;
        } else if (at[0] == '/' && at[1] == '*') {
            const char *close = at + 2;
            while (close < end && (close[0] != '*' || close[1] != '/'))
                close++;
            if (close == end)
                return at;
            at = close + 2;
        } else {
            return at;
        }
    }
}

static const char *read_number(const char *at, Token *token) {
    token->kind = TOKEN_INTEGER;
    at = skip_digits(at);
    if (at[0] == '.' && is_digit(at[1])) {
        token->kind = TOKEN_FLOAT;
        at = skip_digits(at + 1);
    }
    if (*at == 'e' || *at == 'E') {
        const char *exponent = at + 1 + (at[1] == '+' || at[1] == '-');
        if (is_digit(*exponent)) {
            token->kind = TOKEN_FLOAT;
            at = skip_digits(exponent);
        }
    }
    if (starts_word(*at)) {
        token->kind = TOKEN_INVALID;
        token->meaning = "this is not a number; a name that starts with a digit needs quotes";
    }
    return at;
}

static const char *read_quoted(const char *at, const char *end, Token *token) {
    char quote = *at++;
    token->kind = TOKEN_QUOTED;
    for (; at < end && *at != '\n'; at++) {
        bool doubled = quote == '\'' && at[0] == quote && at[1] == quote;
        if (doubled || (*at == '\\' && at + 1 < end))
            at++;
        else if (*at == quote)
            return at + 1;
    }
    token->kind = TOKEN_INVALID;
    token->meaning = "this string is not closed on its line";
    return at;
}

static const char *read_symbol(const char *at, Token *token) {
    for (const Symbol *symbol = SYMBOLS; symbol < SYMBOLS + COUNT_OF(SYMBOLS); symbol++) {
        size_t length = 0;
        while (symbol->spelling[length] && symbol->spelling[length] == at[length])
            length++;
        if (!symbol->spelling[length]) {
            token->kind = symbol->kind;
            token->meaning = symbol->meaning;
            return at + length;
        }
    }
    token->kind = TOKEN_INVALID;
    token->meaning = "unexpected character; text that holds it needs quotes";
    return at + 1;
}

Token token_read(const Source *source, size_t offset) {
    const char *end = source->text + source->length;
    const char *at = skip_blanks(source->text + offset, end);
    Token token = {.start = (uint32_t)(at - source->text)};
    if (at == end) {
        token.kind = TOKEN_END;
    } else if (starts_word(*at)) {
        token.kind = is_lower(*at) ? TOKEN_WORD : TOKEN_VARIABLE;
        at = skip_word(at);
    } else if (is_digit(*at)) {
        at = read_number(at, &token);
    } else if (*at == '"' || *at == '\'') {
        at = read_quoted(at, end, &token);
    } else if (*at == '#' && starts_word(at[1])) {
        token.kind = TOKEN_OBJECT;
        at = skip_word(at + 1);
    } else if (*at == '@' && starts_word(at[1]) && *skip_word(at + 1) == '(') {
        token.kind = TOKEN_FUNCTOR;
        at = skip_word(at + 1);
    } else {
        at = read_symbol(at, &token);
    }
    token.end = (uint32_t)(at - source->text);
    return token;
}

TokenKind token_kind_of(const char *name) {
    Source source = {.text = name, .length = strlen(name)};
    Token token = token_read(&source, 0);
    return token.start == 0 && token.end == source.length ? token.kind : TOKEN_INVALID;
}

static bool read_hexadecimal(const char *at, int digits, uint32_t *number) {
    static const char alphabet[] = "0123456789abcdefABCDEF";
    *number = 0;
    for (int i = 0; i < digits; i++) {
        const char *found = at[i] ? strchr(alphabet, at[i]) : NULL;
        if (!found)
            return false;
        uint32_t digit = (uint32_t)(found - alphabet);
        *number = *number * 16 + (digit < 16 ? digit : digit - 6);
    }
    return true;
}

static bool append_character(Text *text, uint32_t code) {
    static const unsigned char leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
        return false;
    int followers = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    char bytes[4];
    for (int i = followers; i > 0; i--, code >>= 6)
        bytes[i] = (char)(0x80 | (code & 0x3F));
    bytes[0] = (char)(leads[followers] | code);
    text_append(text, bytes, (size_t)followers + 1);
    return true;
}

/* `at` is just past the backslash. Returns the end of the escape, or null if it is none. */
static const char *read_escape(Text *text, const char *at) {
    static const char letters[] = "ntrbf0\\\"'";
    static const char bytes[] = "\n\t\r\b\f\0\\\"'";
    const char *letter = *at ? strchr(letters, *at) : NULL;
    if (letter) {
        text_append(text, &bytes[letter - letters], 1);
        return at + 1;
    }
    uint32_t code;
    if (*at == 'x' && read_hexadecimal(at + 1, 2, &code)) {
        char byte = (char)code;
        text_append(text, &byte, 1);
        return at + 3;
    }
    int digits = *at == 'u' ? 4 : 8;
    if ((*at == 'u' || *at == 'U') && read_hexadecimal(at + 1, digits, &code) &&
        append_character(text, code))
        return at + 1 + digits;
    return NULL;
}

void token_unquote(Text *text, const Source *source, Token token) {
    char quote = source->text[token.start];
    const char *end = source->text + token.end - 1;
    for (const char *at = source->text + token.start + 1; at < end;) {
        const char *plain = at;
        while (at < end && *at != '\\' && *at != quote)
            at++;
        text_append(text, plain, (size_t)(at - plain));
        if (at == end)
            return;
        Position position = {source, (uint32_t)(at - source->text)};
        /* A doubled quote reads as if its first half were a backslash. */
        at = read_escape(text, at + 1);
        if (!at)
            fail_at(text->heap->context, position,
                    "unknown escape\nthe escapes are \\n \\t \\r \\b \\f \\0 \\\\ \\\" \\' \\xHH "
                    "\\uHHHH and \\UHHHHHHHH");
    }
}
