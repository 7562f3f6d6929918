/* The parser, which descends recursively and may look any distance ahead. */
#ifndef OODDL_SOUFFLE_READ_CURSOR_H
#define OODDL_SOUFFLE_READ_CURSOR_H

#include "souffle/model.h"
#include "souffle/read/preprocessor.h"

typedef struct {
    Model *model;
    Preprocessor *preprocessor;
    SouffleTokens ahead; /* those from `next` on are still to be consumed */
    size_t next;
    size_t depth;
    Text text; /* scratch space */
} Cursor;

/* cursor.c */
void cursor_read_ahead(Cursor *cursor, size_t distance);
void cursor_expect(Cursor *cursor, const char *text);
_Noreturn void cursor_fail_expecting(Cursor *cursor, const char *expected);
Mention cursor_take_word(Cursor *cursor, const char *expected);
/* Words with dots between. */
Mention cursor_take_name(Cursor *cursor, const char *expected);
Value cursor_take_string(Cursor *cursor);
void cursor_check_depth(const Cursor *cursor, size_t depth, Position position);
void cursor_descend(Cursor *cursor);

static inline SouffleToken cursor_peek(Cursor *cursor, size_t distance) {
    if (cursor->next + distance >= cursor->ahead.count)
        cursor_read_ahead(cursor, distance);
    return cursor->ahead.items[cursor->next + distance];
}

static inline SouffleToken cursor_take(Cursor *cursor) {
    SouffleToken lexeme = cursor_peek(cursor, 0);
    cursor->next++;
    return lexeme;
}

static inline bool cursor_sees(Cursor *cursor, const char *text) {
    return lexeme_is(cursor_peek(cursor, 0), text);
}

static inline bool cursor_accept(Cursor *cursor, const char *text) {
    bool found = cursor_sees(cursor, text);
    cursor->next += found;
    return found;
}

/* clauses.c */
void read_clause(Cursor *cursor, ComponentBody *block);
Node *read_whole_argument(Cursor *cursor);

/* extensions.c. Each starts after its directive. */
void read_functor(Cursor *cursor);
void read_lattice(Cursor *cursor, ComponentBody *block);

/* items.c. Adds the source's items to the model's program. */
void read_source(Model *model, Preprocessor *preprocessor, const Source *source);

#endif
