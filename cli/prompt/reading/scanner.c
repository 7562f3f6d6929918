#include "cli/prompt/reading/scanner.h"

#include <ctype.h>
#include <string.h>

bool is_word_byte(char byte) {
    return (unsigned char)byte >= 0x80 || isalnum((unsigned char)byte) || byte == '_';
}

size_t piece_length(Piece piece) {
    return (size_t)(piece.end - piece.start);
}

bool piece_is(Piece piece, const char *spelling) {
    size_t length = piece_length(piece);
    return strlen(spelling) == length && memcmp(piece.start, spelling, length) == 0;
}

bool piece_is_any(Piece piece, const char *const *spellings) {
    while (*spellings && !piece_is(piece, *spellings))
        spellings++;
    return *spellings != NULL;
}

/* Stops at a comment that is never closed. */
static const char *skip_blanks(const InputScanner *scanner) {
    for (const char *at = scanner->at;;) {
        at += strspn(at, " \t\r\n\f\v");
        const char *close = at[0] == '/' && at[1] == '*' ? strstr(at + 2, "*/") : NULL;
        if (close)
            at = close + 2;
        else if ((at[0] == '%' && !scanner->in_oodl) ||
                 (at[0] == '/' && at[1] == '/' && !scanner->after_is))
            at += strcspn(at, "\n");
        else
            return at;
    }
}

/* One that is not closed ends with its line. */
static const char *skip_quoted(const char *at, bool has_escapes) {
    char quote = *at++;
    while (*at && *at != '\n' && *at != quote)
        at += has_escapes && at[0] == '\\' && at[1] ? 2 : 1;
    return at + (*at == quote);
}

static const char *skip_word(const char *at, bool is_number) {
    while (is_word_byte(*at) || (is_number && at[0] == '.' && isdigit((unsigned char)at[1])))
        at++;
    return at;
}

static Piece read_piece(const InputScanner *scanner, const char *at) {
    Piece piece = {PIECE_SYMBOL, at, at + 1, scanner->depth};
    if (!*at) {
        piece.kind = PIECE_END;
        piece.end = at;
    } else if (is_word_byte(*at)) {
        piece.kind = isdigit((unsigned char)*at) ? PIECE_NUMBER : PIECE_WORD;
        piece.end = skip_word(at, piece.kind == PIECE_NUMBER);
    } else if (*at == '"' || *at == '\'') {
        piece.kind = PIECE_QUOTED;
        piece.end = skip_quoted(at, !scanner->in_oodl);
    } else if (at[0] == '/' && at[1] == '*') {
        piece.kind = PIECE_UNCLOSED_COMMENT;
        piece.end = at + strlen(at);
    } else if (at[0] == ':' && at[1] == '-') {
        piece.kind = PIECE_IF;
        piece.end++;
    } else if (*at == '.') {
        piece.kind = PIECE_STOP;
    } else if (strchr(")]}", *at)) {
        piece.kind = PIECE_CLOSE;
        piece.depth -= piece.depth > 0;
    }
    return piece;
}

Piece scanner_next(InputScanner *scanner) {
    Piece piece = read_piece(scanner, skip_blanks(scanner));
    scanner->at = piece.end;
    scanner->depth = piece.depth + (piece.kind == PIECE_SYMBOL && strchr("([{", *piece.start));
    if (piece_is(piece, "is") && !scanner->in_oodl) {
        scanner->after_is = true;
        scanner->depth_of_is = piece.depth;
    } else if (piece.kind == PIECE_STOP || piece.depth < scanner->depth_of_is ||
               (piece.depth == scanner->depth_of_is &&
                (piece_is(piece, ",") || piece_is(piece, ";")))) {
        scanner->after_is = false;
    }
    return piece;
}
