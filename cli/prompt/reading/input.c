#include "cli/prompt/reading/input.h"

#include <ctype.h>
#include <string.h>

#include "cli/prompt/reading/scanner.h"

static const char *const OODL_STARTS[] = {"def", "class", "abstract", "case",   "trait", "private",
                                          "val", "var",   "import",   "module", "rules", NULL};
static const char *const DIRECTIVES[] = {"dynamic", "table", "discontiguous", NULL};
static const char *const OPERATOR_WORDS[] = {"not",   "fix",  "is", "mod",   "rem",     "else",
                                             "yield", "then", "do", "match", "extends", NULL};

static bool is_name(Piece piece) {
    return piece.kind == PIECE_WORD || piece.kind == PIECE_QUOTED;
}

static bool is_variable(Piece piece) {
    return piece.kind == PIECE_WORD && !islower((unsigned char)*piece.start) && *piece.end != '(';
}

bool input_has_variable(const char *text) {
    InputScanner scanner = {.at = text};
    for (Piece piece; (piece = scanner_next(&scanner)).kind != PIECE_END;)
        if (is_variable(piece) && !piece_is(piece, "_"))
            return true;
    return false;
}

static bool has_neck(const char *text) {
    InputScanner scanner = {.at = text};
    for (Piece piece; (piece = scanner_next(&scanner)).kind != PIECE_END;)
        if (piece.kind == PIECE_IF)
            return true;
    return false;
}

/* After a directive's name: `p/1`, `[p/1]` or either in parentheses, which no query has. */
static bool has_indicator(InputScanner scanner) {
    Piece piece = scanner_next(&scanner);
    if (is_name(piece))
        return true;
    if (piece_is(piece, "("))
        piece = scanner_next(&scanner);
    return piece_is(piece, "[") || (is_name(piece) && piece_is(scanner_next(&scanner), "/"));
}

/* A keyword counts only before a name, since a predicate may be called `def` or `relation`. */
InputKind input_kind(const char *text) {
    InputScanner scanner = {.at = text};
    Piece first = scanner_next(&scanner);
    Piece second = scanner_next(&scanner);
    if (first.kind == PIECE_END)
        return INPUT_NOTHING;
    if (piece_is(first, ":"))
        return INPUT_COMMAND;
    if (piece_is(first, "+") || (piece_is(first, "-") && is_name(second)))
        return INPUT_EDIT;
    if (first.kind == PIECE_IF)
        return piece_is_any(second, DIRECTIVES) && has_indicator(scanner) ? INPUT_DECLARATION
                                                                          : INPUT_QUERY;
    if ((piece_is(first, "relation") && is_name(second)) ||
        (first.kind == PIECE_STOP && second.kind == PIECE_WORD))
        return INPUT_DECLARATION;
    if ((piece_is(first, "@") || piece_is_any(first, OODL_STARTS)) && is_name(second))
        return INPUT_OODL;
    return !piece_is(first, "?") && has_neck(text) ? INPUT_RULE : INPUT_QUERY;
}

typedef struct {
    Piece last;
    size_t depth;       /* of the brackets left open */
    bool is_annotation; /* such as @main */
    bool is_indented;   /* a line after the first is indented, outside all brackets */
} Ending;

static Ending find_ending(const char *text, InputKind kind) {
    InputScanner scanner = {.at = text, .in_oodl = kind == INPUT_OODL};
    Ending ending = {.last = {.start = text, .end = text}};
    for (Piece piece; (piece = scanner_next(&scanner)).kind != PIECE_END; ending.last = piece) {
        bool starts_line = memchr(ending.last.end, '\n', (size_t)(piece.start - ending.last.end));
        ending.is_annotation = piece_is(ending.last, "@") && piece.kind == PIECE_WORD;
        if (starts_line && piece.depth == 0 && piece.kind != PIECE_CLOSE)
            ending.is_indented = piece.start[-1] != '\n';
    }
    ending.depth = scanner.depth;
    return ending;
}

/* Whether something must follow. */
static bool dangles(Ending ending) {
    return ending.depth > 0 || ending.last.kind == PIECE_SYMBOL || ending.last.kind == PIECE_IF ||
           piece_is_any(ending.last, OPERATOR_WORDS) || ending.is_annotation;
}

bool input_is_unfinished(const char *text, bool by_person) {
    InputKind kind = input_kind(text);
    if (kind == INPUT_NOTHING || kind == INPUT_COMMAND)
        return false;
    Ending ending = find_ending(text, kind);
    if (ending.last.kind == PIECE_UNCLOSED_COMMENT)
        return true;
    if (kind == INPUT_OODL)
        return dangles(ending) || ending.is_indented;
    if (ending.last.kind == PIECE_STOP)
        return false;
    if (kind == INPUT_QUERY || kind == INPUT_EDIT)
        return by_person && (piece_is(ending.last, ",") || piece_is(ending.last, ";"));
    return kind == INPUT_RULE || dangles(ending);
}

bool input_is_continued_by(const char *text, const char *line, bool by_person) {
    InputKind kind = input_kind(text);
    Ending ending = find_ending(text, kind);
    bool in_comment = ending.last.kind == PIECE_UNCLOSED_COMMENT;
    if (!line[strspn(line, " \t")])
        return by_person && (in_comment || (kind == INPUT_OODL && ending.depth > 0));
    if (in_comment)
        return true;
    if ((line[0] == ':' && isalpha((unsigned char)line[1])) || line[0] == '?')
        return false;
    return dangles(ending) || !(is_word_byte(line[0]) || strchr("+-@", line[0]));
}

bool input_is_like_fact(const char *text) {
    InputScanner scanner = {.at = text};
    if (!is_name(scanner_next(&scanner)) || !piece_is(scanner_next(&scanner), "("))
        return false;
    while (scanner.depth > 0) {
        Piece piece = scanner_next(&scanner);
        if (is_variable(piece) || piece.kind == PIECE_END)
            return false;
    }
    return scanner_next(&scanner).kind == PIECE_STOP;
}

const char *input_find_stray(const char *text) {
    InputScanner scanner = {.at = text};
    for (Piece piece = scanner_next(&scanner); piece.kind != PIECE_END;) {
        Piece first = piece;
        InputScanner ahead = scanner;
        Piece second = scanner_next(&ahead);
        if (first.kind == PIECE_STOP)
            return NULL; /* Soufflé's directives have no full stops to go by. */
        bool defines = piece_is(first, "relation") && is_name(second);
        for (; piece.kind != PIECE_END && piece.kind != PIECE_STOP; piece = scanner_next(&scanner))
            defines |= piece.kind == PIECE_IF;
        if (!defines || (first.kind == PIECE_IF && !piece_is_any(second, DIRECTIVES)))
            return first.start;
        piece = scanner_next(&scanner);
    }
    return NULL;
}
