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
    Module *module;
    Lexeme token;
    uint32_t depth;
    bool layout;     /* indentation matters here */
    uint32_t margin; /* a line that is indented less ends the innermost indented block */
    uint32_t brackets;
    uint64_t parentheses; /* a bit for each open bracket, the innermost lowest: whether it is `(` */
    uint32_t item_indent; /* of the top-level item */
    uint32_t method_indent;
    uint32_t case_brackets; /* in the head of a `case`, one more than its `brackets`; else zero */
    bool returns_unit;
    NameMap locals; /* the names bound so far in this item, which `(` does not call */
} OodlParser;

/* The token after `previous`. Between items, `%` starts a comment. */
Lexeme lexeme_after(const Source *source, Lexeme previous, bool between_items);

void reader_advance(OodlParser *reader);
Lexeme reader_peek(const OodlParser *reader);
Position reader_here(const OodlParser *reader);
bool reader_spells(const OodlParser *reader, Lexeme token, const char *text);
bool reader_at(const OodlParser *reader, const char *text);
/* `texts` ends with a null. */
bool reader_at_any(const OodlParser *reader, const char *const *texts);
bool reader_accept(OodlParser *reader, const char *text);
void reader_expect(OodlParser *reader, const char *text);
_Noreturn void reader_fail_expecting(const OodlParser *reader, const char *expected);
/* Consumes the token, whatever it is. */
const char *reader_take(OodlParser *reader);
const char *reader_take_name(OodlParser *reader, const char *expected);
const char *reader_take_dotted_name(OodlParser *reader, const char *expected);
bool reader_is_offside(const OodlParser *reader);
void reader_declare_local(OodlParser *reader, const char *name);

/* Inside brackets no outer margin holds. Opening returns what closing restores. */
uint32_t reader_open(OodlParser *reader, const char *bracket);
void reader_close(OodlParser *reader, const char *bracket, uint32_t margin);

/* Both refuse nesting past the limit. */
void reader_descend(OodlParser *reader);
void node_add(OodlParser *reader, ParseNode *parent, ParseNode *child);
ParseNode *node_create(OodlParser *reader, ParseNodeKind kind);
/* A node with the position of `place`. */
ParseNode *node_at(OodlParser *reader, ParseNodeKind kind, const ParseNode *place,
                   const char *name);
/* A node with one child or two, and the position of the first. */
ParseNode *node_over(OodlParser *reader, ParseNodeKind kind, const char *name, ParseNode *first,
                     ParseNode *second);

ParseNode *read_type(OodlParser *reader);
ParseNode *read_simple_type(OodlParser *reader); /* a function type only in parentheses */
ParseNode *read_pattern(OodlParser *reader);
void read_arguments(OodlParser *reader, ParseNode *call);
ParseNode *read_operation(OodlParser *reader); /* an expression up to any `match` or `project` */
ParseNode *read_expression(OodlParser *reader);
ParseNode *read_range(OodlParser *reader);
ParseNode *read_statement(OodlParser *reader);
/* The target itself, unless `=` or the like follows it on a line of `indent`. */
ParseNode *finish_assignment(OodlParser *reader, ParseNode *target, uint32_t indent);
/* An `if`, `for`, `while`, `return`, `throw` or block; null if there is none here. */
ParseNode *read_control(OodlParser *reader);
/* The cases in braces or indented that follow `match`. */
ParseNode *read_cases(OodlParser *reader, ParseNode *match);
/* Adds statements to `block` up to whatever ends it. */
ParseNode *read_statements(OodlParser *reader, ParseNode *block);
/* A `{ x => ... }` or a `{ case ... }`; null if there is none here. */
ParseNode *read_function_literal(OodlParser *reader);
ParseNode *read_local_function(OodlParser *reader);
/* A string s"..."; null if there is none here. */
ParseNode *read_interpolation(OodlParser *reader);
/* What follows the `=` of a definition, or the head of a loop or branch, on a line of `indent`. */
ParseNode *read_body(OodlParser *reader, uint32_t indent);
ParseNode *read_value(OodlParser *reader, uint32_t indent); /* a body only if it is indented */
ParseNode *read_method_body(OodlParser *reader, uint32_t indent);

/* objects.c. The first two add to the module. */
void add_class(OodlParser *reader, ParsedClass *class);
void add_enum_case(OodlParser *reader, const ParsedClass *enumeration, ParsedClass *class);
void name_companions(OodlParser *reader);

/* rule_sets.c. The first two give null if there is no such thing here. */
ParsedMethod *read_named_rules(OodlParser *reader);
/* An expression that starts with `rules`, `solve` or `inject`. */
ParseNode *read_rule_value(OodlParser *reader);
/* The call itself, unless it turns out to be the start of `inject (set) into name`. */
ParseNode *finish_injection(OodlParser *reader, ParseNode *call);
/* The value itself, unless `project` follows. */
ParseNode *read_projection(OodlParser *reader, ParseNode *value);

#endif
