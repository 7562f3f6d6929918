#include "souffle/read/cursor.h"

enum {
    LONGEST_LEXEME_SHOWN = 40
};

void cursor_read_ahead(Cursor *cursor, size_t distance) {
    if (cursor->next == cursor->ahead.count)
        cursor->next = cursor->ahead.count = 0;
    while (cursor->next + distance >= cursor->ahead.count) {
        SouffleToken lexeme = preprocessor_next(cursor->preprocessor);
        if (lexeme.kind == LEXEME_OPEN_STRING)
            fail_at(cursor->model->context, lexeme.position, "this string has no closing quote");
        VECTOR_PUSH(cursor->model->trees, cursor->ahead, lexeme);
    }
}

void cursor_fail_expecting(Cursor *cursor, const char *expected) {
    SouffleToken found = cursor_peek(cursor, 0);
    Context *context = cursor->model->context;
    if (found.kind == LEXEME_END)
        fail_at(context, found.position, "expected %s, but the file ends", expected);
    if (found.length > LONGEST_LEXEME_SHOWN || (unsigned char)found.text[0] < ' ')
        fail_at(context, found.position, "expected %s", expected);
    fail_at(context, found.position, "expected %s, not `%.*s`", expected, (int)found.length,
            found.text);
}

void cursor_expect(Cursor *cursor, const char *text) {
    if (!cursor_accept(cursor, text))
        cursor_fail_expecting(cursor, heap_format(cursor->model->trees, "`%s`", text));
}

Mention cursor_take_word(Cursor *cursor, const char *expected) {
    if (cursor_peek(cursor, 0).kind != LEXEME_WORD)
        cursor_fail_expecting(cursor, expected);
    SouffleToken word = cursor_take(cursor);
    return (Mention){model_name(cursor->model, word.text, word.length), word.position};
}

Mention cursor_take_name(Cursor *cursor, const char *expected) {
    Mention name = cursor_take_word(cursor, expected);
    cursor->text.length = 0;
    text_add(&cursor->text, name.name);
    while (cursor_sees(cursor, ".") && cursor_peek(cursor, 1).kind == LEXEME_WORD) {
        cursor_take(cursor);
        text_format(&cursor->text, ".%s", cursor_take_word(cursor, expected).name);
    }
    name.name = model_name(cursor->model, cursor->text.bytes, cursor->text.length);
    return name;
}

Value cursor_take_string(Cursor *cursor) {
    if (cursor_peek(cursor, 0).kind != LEXEME_STRING)
        cursor_fail_expecting(cursor, "a string");
    cursor->text.length = 0;
    lexeme_unquote(&cursor->text, cursor_take(cursor));
    const char *bytes = text_string(&cursor->text);
    return value_string(cursor->model->values, bytes, cursor->text.length);
}

void cursor_check_depth(const Cursor *cursor, size_t depth, Position position) {
    if (depth > MAX_NESTING)
        fail_at(
            cursor->model->context, position,
            "this is nested too deeply: the limit is %d, and each operator of a chain is a level",
            MAX_NESTING);
}

void cursor_descend(Cursor *cursor) {
    cursor_check_depth(cursor, ++cursor->depth, cursor_peek(cursor, 0).position);
}
