/* What the parts of the rule parser share. It descends recursively, and settles the few ambiguous
 * starts (a goal or a term, an aggregate or a function) by reading tokens ahead. */
#ifndef OODDL_DATALOG_PARSE_INTERNAL_H
#define OODDL_DATALOG_PARSE_INTERNAL_H

#include "base/text/source.h"
#include "datalog/parse/lexer.h"
#include "datalog/syntax.h"

typedef struct {
    Syntax *syntax;
    Heap *heap;
    const Source *source;
    Token token;       /* the next one to be consumed */
    uint32_t consumed; /* the end of the last one */
    uint32_t depth;
    uint32_t deepest;  /* reached within the current operator chain */
    size_t copies;     /* the most that multiplying out has made of any goal in the current one */
    bool after_is;     /* in Prolog arithmetic, where `//` divides */
    bool in_query;     /* where a predicate's name may hold dots and question marks */
    bool in_equations; /* where it may go on as in `vP^bf/1`, and `=>` is no comparison */
    RuleBlock *block;  /* that takes the items, or null if the syntax does */
    Text unquoted;
} Parser;

/* A body with its disjunctions multiplied out. */
typedef VECTOR(FormulaList) Alternatives;

/* parser.c */
Parser parser_open(Syntax *syntax, const Source *source, size_t offset);
/* A clause, a declaration, a directive or a query. */
void parse_item(Parser *parser);

/* Whether a declaration of a relation or a functor comes next. */
bool at_declaration(const Parser *parser);

/* tokens.c */
Token parser_advance(Parser *parser);
Token parser_after(const Parser *parser, Token token);
/* The token that follows the bracket that closes `open`. */
Token parser_after_group(const Parser *parser, Token open);
bool parser_accept(Parser *parser, TokenKind kind);
bool parser_accept_word(Parser *parser, const char *word);
void parser_expect(Parser *parser, TokenKind kind, const char *expected);
_Noreturn void parser_fail_expecting(const Parser *parser, const char *expected);
Position parser_position(const Parser *parser);
bool parser_spells(const Parser *parser, Token token, const char *word);
/* Consumes a word or a quoted token, and gives its text. */
Value parser_take_string(Parser *parser);
const char *parser_take_name(Parser *parser, const char *expected);
void parser_descend(Parser *parser);
void parser_check_depth(const Parser *parser, size_t depth);

static inline bool token_is_name(Token token) {
    return token.kind == TOKEN_WORD || token.kind == TOKEN_VARIABLE || token.kind == TOKEN_QUOTED;
}

/* terms.c */
Term *parse_term(Parser *parser);
bool starts_aggregate(const Parser *parser);
/* An arithmetic operator or a comparison. */
bool is_operator(const Parser *parser, Token token);
/* A token that starts a term, and cannot continue one. */
bool starts_operand(const Parser *parser, Token token);

/* goals.c. Only a head, which gives `lattice`, may name one. */
Formula *parse_atom(Parser *parser, LatticeName *lattice);
/* Whether the next goal starts with a term. */
bool at_comparison(const Parser *parser);
Alternatives parse_goal(Parser *parser);
Alternatives parse_body(Parser *parser);
FormulaList parse_aggregate_body(Parser *parser);
LatticeName parse_lattice_name(Parser *parser);

/* declarations.c. Each starts after its opening word or sign. */
Declaration *parse_declaration(Parser *parser);
void parse_functor(Parser *parser);
/* False, having consumed nothing, if no directive follows. */
bool parse_directive(Parser *parser);

#endif
