/* Just enough of the languages' tokens to tell what an input is and where it ends. What it means,
 * and whether it is right, is for the library to say. */
#ifndef OODDL_CLI_PROMPT_READING_SCANNER_H
#define OODDL_CLI_PROMPT_READING_SCANNER_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    PIECE_END,
    PIECE_WORD,
    PIECE_NUMBER,
    PIECE_QUOTED,
    PIECE_STOP,
    PIECE_IF,
    PIECE_CLOSE,
    PIECE_UNCLOSED_COMMENT,
    PIECE_SYMBOL
} PieceKind;

typedef struct {
    PieceKind kind;
    const char *start, *end;
    size_t depth; /* of the brackets around it */
} Piece;

typedef struct {
    const char *at;
    bool in_oodl; /* where % is the remainder, and a string has no escapes */
    size_t depth;
    bool after_is; /* where // divides */
    size_t depth_of_is;
} InputScanner;

/* Passes over blanks and comments. */
Piece scanner_next(InputScanner *scanner);
size_t piece_length(Piece piece);
bool piece_is(Piece piece, const char *spelling);
/* The list ends with a null. */
bool piece_is_any(Piece piece, const char *const *spellings);
bool is_word_byte(char byte);

#endif
