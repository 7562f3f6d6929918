/* The tokens of the rule language. Reading one has no state and no effect, and bad text is a token
 * too, so the parser may look ahead freely, even into text of another language. */
#ifndef OODDL_DATALOG_PARSE_LEXER_H
#define OODDL_DATALOG_PARSE_LEXER_H

#include "base/text/source.h"
#include "base/text/text.h"

typedef enum {
    TOKEN_END,
    TOKEN_INVALID,
    TOKEN_WORD,     /* starts with a small letter */
    TOKEN_VARIABLE, /* starts with a capital or '_' */
    TOKEN_QUOTED,
    TOKEN_OBJECT,  /* #Name */
    TOKEN_FUNCTOR, /* @name, before a parenthesis */
    TOKEN_INTEGER,
    TOKEN_FLOAT,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_OPEN_BRACE,
    TOKEN_CLOSE_BRACE,
    TOKEN_OPEN_BRACKET,
    TOKEN_CLOSE_BRACKET,
    TOKEN_COMMA,
    TOKEN_SEMICOLON,
    TOKEN_COLON,
    TOKEN_STOP,
    TOKEN_IF,
    TOKEN_QUERY,
    TOKEN_NOT,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_STAR,
    TOKEN_SLASH,
    TOKEN_COMPARISON
} TokenKind;

typedef struct {
    TokenKind kind;
    uint32_t start, end;
    const char *meaning; /* an operator's one name, or what is wrong with an invalid token */
} Token;

/* The first token at or after `offset`. */
Token token_read(const Source *source, size_t offset);
/* Appends the bytes that a quoted token stands for. Fails on a bad escape. */
void token_unquote(Text *text, const Source *source, Token token);
/* The kind of the one token that spells all of `name`, else TOKEN_INVALID. */
TokenKind token_kind_of(const char *name);

#endif
