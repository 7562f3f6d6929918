/* The parser's cursor over the tokens. */
#include <string.h>

#include "datalog/parse/internal.h"

#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_"

enum {
    LONGEST_QUOTATION = 40 /* bytes of an unexpected token that a message repeats */
};

static Token extend_for_equations(const Source *source, Token token) {
    const char *text = source->text;
    if (text[token.start] == '=' && text[token.start + 1] == '>')
        return (Token){TOKEN_INVALID, token.start, token.start + 2,
                       "`=>` must stand between two formulas"};
    if ((token.kind != TOKEN_WORD && token.kind != TOKEN_VARIABLE) || text[token.end] != '^')
        return token;
    size_t length = 1 + strspn(text + token.end + 1, NAME_CHARACTERS "/");
    return (Token){TOKEN_WORD, token.start, token.end + (uint32_t)length, NULL};
}

Token parser_after(const Parser *parser, Token token) {
    Token next = token_read(parser->source, token.end);
    if (parser->in_equations)
        return extend_for_equations(parser->source, next);
    if (!parser->in_query || next.kind == TOKEN_END)
        return next;
    const char *name = parser->source->text + next.start;
    if (name[0] == '$') { /* a parameter, which is a variable to the parser */
        Token word = token_read(parser->source, next.end);
        if (word.start == next.end && (word.kind == TOKEN_WORD || word.kind == TOKEN_VARIABLE) &&
            token_read(parser->source, word.end).kind != TOKEN_OPEN)
            return (Token){TOKEN_VARIABLE, next.start, word.end, NULL};
    }
    size_t length = strspn(name, NAME_CHARACTERS ".?^/");
    if (length > next.end - next.start && name[length] == '(' &&
        name_map_get(&parser->syntax->definitions_by_name, name, length))
        return (Token){TOKEN_WORD, next.start, next.start + (uint32_t)length, NULL};
    return next;
}

Token parser_advance(Parser *parser) {
    Token token = parser->token;
    parser->consumed = token.end;
    parser->token = parser_after(parser, token);
    return token;
}

Token parser_after_group(const Parser *parser, Token open) {
    size_t depth = 0;
    Token token = open;
    do {
        if (token.kind == TOKEN_END || token.kind == TOKEN_STOP || token.kind == TOKEN_INVALID)
            return token;
        depth += token.kind == TOKEN_OPEN || token.kind == TOKEN_OPEN_BRACE;
        depth -= token.kind == TOKEN_CLOSE || token.kind == TOKEN_CLOSE_BRACE;
        parser_check_depth(parser, depth);
        token = parser_after(parser, token);
    } while (depth > 0);
    return token;
}

bool parser_accept(Parser *parser, TokenKind kind) {
    if (parser->token.kind != kind)
        return false;
    parser_advance(parser);
    return true;
}

bool parser_spells(const Parser *parser, Token token, const char *word) {
    const char *text = parser->source->text + token.start;
    size_t length = token.end - token.start;
    return *text == *word && strlen(word) == length && memcmp(text, word, length) == 0;
}

bool parser_accept_word(Parser *parser, const char *word) {
    return parser_spells(parser, parser->token, word) && parser_accept(parser, TOKEN_WORD);
}

Position parser_position(const Parser *parser) {
    return (Position){parser->source, parser->token.start};
}

/* A comment that starts in the middle of an item may have been meant as an operator. */
static const char *comment_hint(const Parser *parser) {
    const char *skipped = parser->source->text + parser->consumed;
    if (parser->consumed == 0 || skipped[-1] == '.')
        return "";
    skipped += strspn(skipped, " \t");
    if (skipped[0] == '%')
        return "\nthe `%` before this starts a comment; the remainder is `mod`";
    if (skipped[0] == '/' && skipped[1] == '/')
        return "\nthe `//` before this starts a comment; `/` divides integers";
    return "";
}

void parser_fail_expecting(const Parser *parser, const char *expected) {
    Context *context = parser->heap->context;
    Token token = parser->token;
    if (token.kind == TOKEN_INVALID)
        fail_at(context, parser_position(parser), "syntax error: %s", token.meaning);
    if (token.kind == TOKEN_END)
        fail_at(context, (Position){parser->source, parser->consumed},
                "syntax error: expected %s, but the text ends%s", expected, comment_hint(parser));
    uint32_t length = token.end - token.start;
    const char *found = length > LONGEST_QUOTATION
                            ? ""
                            : heap_format(parser->heap, ", found `%.*s`", (int)length,
                                          parser->source->text + token.start);
    fail_at(context, parser_position(parser), "syntax error: expected %s%s%s", expected, found,
            comment_hint(parser));
}

void parser_expect(Parser *parser, TokenKind kind, const char *expected) {
    if (!parser_accept(parser, kind))
        parser_fail_expecting(parser, expected);
}

Value parser_take_string(Parser *parser) {
    Token token = parser_advance(parser);
    if (token.kind != TOKEN_QUOTED)
        return value_string(parser->syntax->values, parser->source->text + token.start,
                            token.end - token.start);
    parser->unquoted.length = 0;
    token_unquote(&parser->unquoted, parser->source, token);
    return value_string(parser->syntax->values, text_string(&parser->unquoted),
                        parser->unquoted.length);
}

/* Interned, so that a million facts share one copy. */
const char *parser_take_name(Parser *parser, const char *expected) {
    if (!token_is_name(parser->token) && parser->token.kind != TOKEN_OBJECT)
        parser_fail_expecting(parser, expected);
    Position position = parser_position(parser);
    String name = value_to_string(parser->syntax->values, parser_take_string(parser));
    if (strlen(name.bytes) != name.length)
        fail_at(parser->heap->context, position, "a name cannot hold a zero byte");
    return name.bytes;
}

void parser_check_depth(const Parser *parser, size_t depth) {
    if (depth > MAX_NESTING)
        fail_at(parser->heap->context, parser_position(parser),
                "nested too deeply: the limit is %d levels of brackets and operators", MAX_NESTING);
}

void parser_descend(Parser *parser) {
    parser_check_depth(parser, ++parser->depth);
    if (parser->depth > parser->deepest)
        parser->deepest = parser->depth;
}
