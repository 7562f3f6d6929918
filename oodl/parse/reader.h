/* The parser's state, and its tokens.
 *
 * In the authors' syntax line breaks never matter; in the paper's, indentation opens blocks. A file
 * with a `module` line is read the first way, except inside a construct that only the paper has.
 * Tokens are made on demand, and a bad one is an error only once it is needed, because the text
 * after a declaration may be a rule.
 */
#ifndef OODDL_OODL_PARSE_READER_H
#define OODDL_OODL_PARSE_READER_H

#include "oodl/parse/parsed.h"

typedef enum {
    LEXEME_END,
    LEXEME_NAME,
    LEXEME_FIXED, /* a reserved word or a symbol */
    LEXEME_INTEGER,
    LEXEME_DOUBLE,
    LEXEME_STRING,
    LEXEME_INVALID
} LexemeKind;

typedef struct {
    LexemeKind kind;
    uint32_t start, end;
    uint32_t indent; /* of its line */
    bool starts_line;
    bool spaced; /* from the token before */
} Lexeme;

typedef struct {
    Syntax *syntax;
    Heap *heap;
    const Source *source;
    Lexeme token;
    uint32_t depth;
    bool layout;     /* indentation matters here */
    uint32_t margin; /* a line that is indented less ends the innermost indented block */
    uint32_t brackets;
    uint64_t parentheses; /* a bit for each open bracket, the innermost lowest: whether it is `(` */
    uint32_t item_indent; /* of the top-level item */
    bool returns_unit;
    NameMap locals; /* the names bound so far in this item, which `(` does not call */
} Reader;

/* The token after `previous`. Between items, `%` starts a comment. */
Lexeme lexeme_after(const Source *source, Lexeme previous, bool between_items);

void reader_advance(Reader *reader);
Lexeme reader_peek(const Reader *reader);
Position reader_here(const Reader *reader);
bool reader_spells(const Reader *reader, Lexeme token, const char *text);
bool reader_at(const Reader *reader, const char *text);
/* `texts` ends with a null. */
bool reader_at_any(const Reader *reader, const char *const *texts);
bool reader_accept(Reader *reader, const char *text);
void reader_expect(Reader *reader, const char *text);
_Noreturn void reader_fail_expecting(const Reader *reader, const char *expected);
/* Consumes the token, whatever it is. */
const char *reader_take(Reader *reader);
const char *reader_take_name(Reader *reader, const char *expected);
const char *reader_take_dotted_name(Reader *reader, const char *expected);
bool reader_is_offside(const Reader *reader);
void reader_declare_local(Reader *reader, const char *name);

/* Inside brackets no outer margin holds. Opening returns what closing restores. */
uint32_t reader_open(Reader *reader, const char *bracket);
void reader_close(Reader *reader, const char *bracket, uint32_t margin);

/* Both refuse nesting past the limit. */
void reader_descend(Reader *reader);
void node_add(Reader *reader, Node *parent, Node *child);
Node *node_create(Reader *reader, NodeKind kind);
/* A node with the position of `place`. */
Node *node_at(Reader *reader, NodeKind kind, const Node *place, const char *name);
/* A node with one child or two, and the position of the first. */
Node *node_over(Reader *reader, NodeKind kind, const char *name, Node *first, Node *second);

Node *read_type(Reader *reader);
Node *read_pattern(Reader *reader);
void read_arguments(Reader *reader, Node *call);
Node *read_operation(Reader *reader); /* an expression up to any `match` or `project` */
Node *read_expression(Reader *reader);
Node *read_range(Reader *reader);
Node *read_statement(Reader *reader);
/* An `if`, `for`, `while`, `return` or block; null if there is none here. */
Node *read_control(Reader *reader);
/* The cases in braces or indented that follow `match`. */
Node *read_cases(Reader *reader, Node *match);
/* Adds statements to `block` up to whatever ends it. */
Node *read_statements(Reader *reader, Node *block);
/* A string s"..."; null if there is none here. */
Node *read_interpolation(Reader *reader);
/* What follows the `=` of a definition, or the head of a loop or branch, on a line of `indent`. */
Node *read_body(Reader *reader, uint32_t indent);
Node *read_value(Reader *reader, uint32_t indent); /* a body only if it is indented */
Node *read_method_body(Reader *reader, uint32_t indent);

/* rule_sets.c. The first two give null if there is no such thing here. */
ParsedMethod *read_named_rules(Reader *reader);
/* An expression that starts with `rules`, `solve` or `inject`. */
Node *read_rule_value(Reader *reader);
/* The call itself, unless it turns out to be the start of `inject (set) into name`. */
Node *finish_injection(Reader *reader, Node *call);
/* The value itself, unless `project` follows. */
Node *read_projection(Reader *reader, Node *value);

#endif
