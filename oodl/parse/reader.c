#include "oodl/parse/reader.h"

#include <string.h>

#include "base/text/ascii.h"
#include "base/text/text.h"

enum {
    TAB_WIDTH = 8
};

static const char *const reserved_words[] = {
    "module", "import",  "private", "def", "if",     "else", "match", "case", "true",  "false",
    "class",  "extends", "var",     "val", "return", "new",  "null",  "for",  "yield", "fix"};
static const char *const long_symbols[] = {"||", "&&", "==", "!=", "<=", ">=", "++", "--",
                                           "+=", "-=", "*=", "<-", "=>", "<:", "&~", "/=",
                                           "%=", "->", "::", ":+", "+:", ">:"};
static const char *const longest_symbols[] = {"++=", "--=", "<+>", ":::", "::=", ":+=", "???"};

static bool starts_name(char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_';
}

static bool is_among(const char *at, size_t length, const char *const *words, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (words[i][0] == at[0] && strncmp(words[i], at, length) == 0 && !words[i][length])
            return true;
    return false;
}

/* It says nothing here, where no recursion uses a stack. */
#define TAIL_ANNOTATION "@tailrec"

static bool at_tail_annotation(const char *at) {
    size_t length = strlen(TAIL_ANNOTATION);
    return *at == '@' && strncmp(at, TAIL_ANNOTATION, length) == 0 &&
           (at[length] == '\n' || strncmp(at + length, " def ", strlen(" def ")) == 0);
}

/* Stops at a comment that never ends, which then makes an invalid token. */
static const char *skip_blanks(const char *at, Lexeme *token, bool between_items) {
    for (;;) {
        const char *comment_end = at[0] == '/' && at[1] == '*' ? strstr(at + 2, "*/") : NULL;
        if (*at == '\n') {
            token->starts_line = true;
            for (token->indent = 0, at++; *at == ' ' || *at == '\t'; at++)
                token->indent += *at == ' ' ? 1 : TAB_WIDTH - token->indent % TAB_WIDTH;
        } else if (*at && strchr(" \t\r\f\v", *at)) {
            at++;
        } else if ((at[0] == '/' && at[1] == '/') || (between_items && *at == '%')) {
            at += strcspn(at, "\n");
        } else if (at_tail_annotation(at)) {
            at += strlen(TAIL_ANNOTATION);
        } else if (comment_end) {
            at = comment_end + 2;
        } else {
            return at;
        }
    }
}

static const char *scan_number(const char *at, LexemeKind *kind) {
    *kind = LEXEME_INTEGER;
    while (is_digit(*at))
        at++;
    if (*at != '.' || !is_digit(at[1]))
        return at;
    *kind = LEXEME_DOUBLE;
    for (at++; is_digit(*at);)
        at++;
    return at;
}

static const char *scan(const char *at, LexemeKind *kind) {
    const char *end = at + 1;
    if (is_digit(*at))
        return scan_number(at, kind);
    if (starts_name(*at)) {
        while (starts_name(*end) || is_digit(*end))
            end++;
        bool reserved = is_among(at, (size_t)(end - at), reserved_words, COUNT_OF(reserved_words));
        *kind = reserved ? LEXEME_FIXED : LEXEME_NAME;
        return end;
    }
    if (*at == '"') {
        end += strcspn(end, "\"\n");
        *kind = *end == '"' ? LEXEME_STRING : LEXEME_INVALID;
        return *end == '"' ? end + 1 : at + 1;
    }
    bool symbol = *at && strchr("()[]{},;:.=<>+-*/%&|!@", *at) && strncmp(at, "/*", 2) != 0;
    *kind = symbol ? LEXEME_FIXED : LEXEME_INVALID;
    if (is_among(at, 3, longest_symbols, COUNT_OF(longest_symbols))) {
        *kind = LEXEME_FIXED;
        return at + 3;
    }
    return symbol && is_among(at, 2, long_symbols, COUNT_OF(long_symbols)) ? at + 2 : end;
}

Lexeme lexeme_after(const Source *source, Lexeme previous, bool between_items) {
    Lexeme token = {.indent = previous.indent, .starts_line = previous.end == 0};
    const char *at = skip_blanks(source->text + previous.end, &token, between_items);
    token.start = token.end = (uint32_t)(at - source->text);
    token.spaced = token.start > previous.end;
    if (token.start < source->length)
        token.end = (uint32_t)(scan(at, &token.kind) - source->text);
    return token;
}

Lexeme reader_peek(const OodlParser *reader) {
    return lexeme_after(reader->source, reader->token, false);
}

/* Passes over lines such as `end if`, which say no more than the indentation does. */
static Lexeme skip_end_markers(const OodlParser *reader, Lexeme token) {
    while (reader->layout && token.starts_line && reader_spells(reader, token, "end")) {
        Lexeme what = lexeme_after(reader->source, token, false);
        Lexeme next = lexeme_after(reader->source, what, false);
        if (what.starts_line || !starts_name(reader->source->text[what.start]) ||
            reader_spells(reader, what, "match") || !(next.starts_line || next.kind == LEXEME_END))
            break;
        token = next;
    }
    return token;
}

/* A `%` that starts a line outside all brackets, no deeper than its item, is a comment. */
void reader_advance(OodlParser *reader) {
    Lexeme next = skip_end_markers(reader, reader_peek(reader));
    if (next.starts_line && reader->brackets == 0 && next.indent <= reader->item_indent &&
        reader_spells(reader, next, "%"))
        next =
            lexeme_after(reader->source, (Lexeme){.end = next.start, .indent = next.indent}, true);
    reader->token = next;
}

Position reader_here(const OodlParser *reader) {
    return (Position){reader->source, reader->token.start};
}

bool reader_spells(const OodlParser *reader, Lexeme token, const char *text) {
    return token.kind != LEXEME_INVALID &&
           is_among(reader->source->text + token.start, token.end - token.start, &text, 1);
}

bool reader_at(const OodlParser *reader, const char *text) {
    return reader_spells(reader, reader->token, text);
}

bool reader_at_any(const OodlParser *reader, const char *const *texts) {
    while (*texts && !reader_at(reader, *texts))
        texts++;
    return *texts != NULL;
}

bool reader_accept(OodlParser *reader, const char *text) {
    if (!reader_at(reader, text))
        return false;
    reader_advance(reader);
    return true;
}

void reader_fail_expecting(const OodlParser *reader, const char *expected) {
    Context *context = reader->heap->context;
    Position position = reader_here(reader);
    Lexeme token = reader->token;
    const char *at = reader->source->text + token.start;
    if (token.kind == LEXEME_END)
        fail_at(context, position, "expected %s, found the end of the file", expected);
    if (token.kind != LEXEME_INVALID)
        fail_at(context, position, "expected %s, found `%.*s`", expected,
                (int)(token.end - token.start), at);
    if (*at == '"')
        fail_at(context, position, "this string does not end on its line");
    if (*at == '/')
        fail_at(context, position, "this comment never ends");
    fail_at(context, position, "expected %s, found a character that OODL does not use", expected);
}

void reader_expect(OodlParser *reader, const char *text) {
    if (!reader_accept(reader, text))
        reader_fail_expecting(reader, heap_format(reader->heap, "`%s`", text));
}

const char *reader_take(OodlParser *reader) {
    Lexeme token = reader->token;
    reader_advance(reader);
    return heap_string(reader->heap, reader->source->text + token.start, token.end - token.start);
}

const char *reader_take_name(OodlParser *reader, const char *expected) {
    Lexeme token = reader->token;
    const char *at = reader->source->text + token.start;
    if (token.kind == LEXEME_FIXED && starts_name(*at))
        fail_at(reader->heap->context, reader_here(reader),
                "expected %s, found `%.*s`, which is a reserved word", expected,
                (int)(token.end - token.start), at);
    if (token.kind != LEXEME_NAME)
        reader_fail_expecting(reader, expected);
    return reader_take(reader);
}

const char *reader_take_dotted_name(OodlParser *reader, const char *expected) {
    Text name = text_create(reader->heap);
    text_add(&name, reader_take_name(reader, expected));
    while (reader_at(reader, ".")) {
        Lexeme next = reader_peek(reader);
        if (next.kind != LEXEME_NAME || (reader->layout && next.spaced))
            break;
        reader_advance(reader);
        text_format(&name, ".%s", reader_take(reader));
    }
    return text_string(&name);
}

bool reader_is_offside(const OodlParser *reader) {
    return reader->token.starts_line && reader->token.indent < reader->margin;
}

void reader_declare_local(OodlParser *reader, const char *name) {
    name_map_put(reader->heap, &reader->locals, name, strlen(name), reader);
}

uint32_t reader_open(OodlParser *reader, const char *bracket) {
    uint32_t margin = reader->margin;
    reader->brackets++;
    reader->parentheses = reader->parentheses << 1 | (bracket[0] == '(');
    reader->margin = 0;
    reader_expect(reader, bracket);
    return margin;
}

void reader_close(OodlParser *reader, const char *bracket, uint32_t margin) {
    reader->brackets--;
    reader->parentheses >>= 1;
    reader->margin = margin;
    reader_expect(reader, bracket);
}

static _Noreturn void fail_on_nesting(const OodlParser *reader) {
    fail_at(reader->heap->context, reader_here(reader),
            "this is nested more than %d deep\nname some of its parts with `val`", MAX_NESTING);
}

void reader_descend(OodlParser *reader) {
    if (++reader->depth > MAX_NESTING)
        fail_on_nesting(reader);
}

/* Each generator, case or part of a pattern nests what follows it once it is checked. */
void node_add(OodlParser *reader, ParseNode *parent, ParseNode *child) {
    if (parent->height <= child->height)
        parent->height = child->height + 1;
    else if (parent->kind == NODE_FOR || parent->kind == NODE_MATCH)
        parent->height++;
    if (parent->height > MAX_NESTING)
        fail_on_nesting(reader);
    VECTOR_PUSH(reader->heap, parent->children, child);
}

ParseNode *node_at(OodlParser *reader, ParseNodeKind kind, const ParseNode *place,
                   const char *name) {
    ParseNode *node = node_create(reader, kind);
    node->position = place->position;
    node->name = name;
    return node;
}

ParseNode *node_over(OodlParser *reader, ParseNodeKind kind, const char *name, ParseNode *first,
                     ParseNode *second) {
    ParseNode *node = node_at(reader, kind, first, name);
    node_add(reader, node, first);
    if (second)
        node_add(reader, node, second);
    return node;
}

ParseNode *node_create(OodlParser *reader, ParseNodeKind kind) {
    ParseNode *node = NEW(reader->heap, ParseNode);
    node->kind = kind;
    node->position = reader_here(reader);
    return node;
}
