#include "souffle/read/lexeme.h"

#include <ctype.h>

#include "base/text/ascii.h"
#include "base/utf8.h"

static const char *const DIRECTIVES[] = {
    "decl",    "type",        "input",       "output",  "printsize", "limitsize",
    "comp",    "init",        "plan",        "once",    "override",  "pragma",
    "functor", "number_type", "symbol_type", "include", "lattice"};

static bool is_letter(char byte) {
    return isascii(byte) && (isalnum(byte) || byte == '_');
}

static size_t word_length(const char *at) {
    size_t length = 0;
    while (is_letter(at[length]))
        length++;
    return length;
}

static bool starts_with_word(const char *at, const char *const *words, size_t count) {
    size_t length = word_length(at);
    for (size_t i = 0; i < count; i++)
        if (strlen(words[i]) == length && memcmp(words[i], at, length) == 0)
            return true;
    return false;
}

/* Of a backslash that joins two lines, or zero. */
static size_t splice_length(const char *at) {
    if (at[0] != '\\')
        return 0;
    size_t blanks = strspn(at + 1, " \t\r");
    return at[1 + blanks] == '\n' ? blanks + 2 : 0;
}

static const char *end_of_line(const char *at) {
    while (*at && *at != '\n')
        at += splice_length(at) ? splice_length(at) : 1;
    return at;
}

/* At its closing quote, or else at the end of its line. */
static const char *end_of_string(const char *open) {
    const char *at = open + 1;
    while (*at && *at != *open && *at != '\n')
        at += splice_length(at) ? splice_length(at) : at[0] == '\\' && at[1] ? 2 : 1;
    return at;
}

static const char *skip_space(const Scanner *scanner, SouffleToken *lexeme) {
    const char *text = scanner->source->text;
    for (const char *at = text + scanner->offset;; lexeme->spaced = true) {
        if (is_space(*at)) {
            lexeme->starts_line |= *at++ == '\n';
        } else if (splice_length(at)) {
            at += splice_length(at);
        } else if (at[0] == '/' && at[1] == '/') {
            at = end_of_line(at);
        } else if (at[0] == '/' && at[1] == '*') {
            const char *close = strstr(at + 2, "*/");
            if (!close)
                fail_at(scanner->context, (Position){scanner->source, (uint32_t)(at - text)},
                        "this comment has no closing */");
            at = close + 2;
        } else {
            return at;
        }
    }
}

static size_t sign_length(const char *at, size_t available) {
    static const char *const signs[] = {":-", "<:", "<=", ">=", "!=", "##",
                                        "==", "&&", "||", "<<", ">>", "..."};
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (at[0] == signs[i][0] && strncmp(at, signs[i], strlen(signs[i])) == 0)
            return strlen(signs[i]);
    size_t length = 0;
    utf8_next(at, available, &length);
    return length;
}

/* In `graph.input(x)` the dot only qualifies a name. */
static bool is_directive(const char *at, bool spaced) {
    return at[0] == '.' && starts_with_word(at + 1, DIRECTIVES, COUNT_OF(DIRECTIVES)) &&
           (spaced || is_space(at[1 + word_length(at + 1)]));
}

SouffleToken scanner_next(Scanner *scanner) {
    const Source *source = scanner->source;
    SouffleToken lexeme = {.spaced = scanner->offset == 0, .starts_line = scanner->offset == 0};
    const char *at = skip_space(scanner, &lexeme);
    size_t offset = (size_t)(at - source->text);
    size_t length = word_length(at);
    if (offset == source->length) {
        lexeme.starts_line = true;
    } else if (length) {
        lexeme.kind = is_digit(*at) ? LEXEME_NUMBER : LEXEME_WORD;
        while (lexeme.kind == LEXEME_NUMBER && at[length] == '.' && is_digit(at[length + 1]))
            length += 1 + word_length(at + length + 1);
    } else if (*at == '"') {
        const char *end = end_of_string(at);
        lexeme.kind = *end == '"' ? LEXEME_STRING : LEXEME_OPEN_STRING;
        length = (size_t)(end - at) + (*end == '"');
    } else if (is_directive(at, lexeme.spaced)) {
        lexeme.kind = LEXEME_DIRECTIVE;
        length = 1 + word_length(at + 1);
    } else {
        lexeme.kind = LEXEME_SIGN;
        length = sign_length(at, source->length - offset);
    }
    lexeme.text = at;
    lexeme.length = (uint32_t)length;
    lexeme.position = (Position){source, (uint32_t)offset};
    scanner->offset = (uint32_t)(offset + length);
    return lexeme;
}

void lexeme_unquote(Text *text, SouffleToken string) {
    static const char letters[] = "\"'\\?abfnrtv";
    static const char meanings[] = "\"'\\?\a\b\f\n\r\t\v";
    const char *end = string.text + string.length - 1;
    for (const char *at = string.text + 1; at < end; at++) {
        const char *letter = *at == '\\' ? strchr(letters, at[1]) : NULL;
        if (splice_length(at)) {
            at += splice_length(at) - 1;
        } else {
            text_append(text, letter ? &meanings[letter - letters] : at, 1);
            at += letter != NULL;
        }
    }
}

const char *lexeme_wide_digits(SouffleToken number, WideInteger *value) {
    const char *at = number.text;
    const char *end = at + number.length;
    int mark = number.length > 2 && at[0] == '0' ? tolower((unsigned char)at[1]) : 0;
    unsigned base = mark == 'x' ? 16 : mark == 'b' ? 2 : 10;
    *value = 0;
    for (at += base == 10 ? 0 : 2; at < end && isxdigit((unsigned char)*at); at++) {
        unsigned digit = is_digit(*at) ? *at - '0' : tolower((unsigned char)*at) - 'a' + 10;
        if (digit >= base)
            break;
        WideInteger longer = *value * base + digit;
        *value = longer < WIDE_LIMIT ? longer : WIDE_LIMIT;
    }
    return at;
}

const char *lexeme_digits(SouffleToken number, uint64_t *value) {
    WideInteger wide;
    const char *end = lexeme_wide_digits(number, &wide);
    *value = wide < WIDE_LIMIT ? (uint64_t)wide : UINT64_MAX;
    return end;
}

/* Whatever the other languages take for a comment or a string is passed over. */
bool scanner_finds_directive(const Source *source) {
    static const char *const commands[] = {"include", "define", "if", "ifdef", "ifndef", "pragma"};
    for (const char *at = source->text; *(at += strcspn(at, ".#%/\"'")); at++) {
        if (*at == '.' || *at == '#') {
            bool known = *at == '.' ? starts_with_word(at + 1, DIRECTIVES, COUNT_OF(DIRECTIVES))
                                    : starts_with_word(at + 1, commands, COUNT_OF(commands));
            bool apart = at == source->text || is_space(at[-1]) || at[-1] == '/';
            const char *after = at + 1 + word_length(at + 1);
            if (known && apart && (is_space(*after) || *after == '"'))
                return true;
        } else if (*at == '%' || (at[0] == '/' && at[1] == '/')) {
            at += strcspn(at, "\n");
        } else if (at[0] == '/' && at[1] == '*') {
            at = strstr(at + 2, "*/");
            at = at ? at + 1 : "";
        } else if (*at != '/') {
            at = end_of_string(at);
        }
        if (!*at)
            break;
    }
    return false;
}
