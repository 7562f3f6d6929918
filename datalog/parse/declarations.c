/* Declarations of relations and functors, and the Prolog directives that make sense here. */
#include <string.h>

#include "datalog/parse/internal.h"

/* Types belong to OODL, so they are only delimited here: names within balanced brackets. */
static const char *parse_type(Parser *parser) {
    uint32_t start = parser->token.start;
    if (!token_is_name(parser->token) && parser->token.kind != TOKEN_OPEN)
        parser_fail_expecting(parser, "a type");
    size_t depth = 0;
    TokenKind kind;
    do {
        kind = parser->token.kind;
        if (kind == TOKEN_OPEN || kind == TOKEN_OPEN_BRACKET)
            depth++;
        else if (depth > 0 && (kind == TOKEN_CLOSE || kind == TOKEN_CLOSE_BRACKET))
            depth--;
        else if (!token_is_name(parser->token) && kind != TOKEN_COMMA && kind != TOKEN_STOP)
            parser_fail_expecting(parser, "the rest of the type");
        parser_advance(parser);
    } while (depth > 0 || kind == TOKEN_STOP || parser->token.kind == TOKEN_STOP ||
             parser->token.kind == TOKEN_OPEN_BRACKET);
    return heap_string(parser->heap, parser->source->text + start, parser->consumed - start);
}

static bool at_lone_type(const Parser *parser) {
    static const char *const types[] = {"Int", "String", "Float", "Double"};
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (parser_spells(parser, parser->token, types[i]))
            return parser_after(parser, parser->token).kind != TOKEN_COLON;
    return false;
}

/* column = ["+" | lattice] (name [":" type] | type) ["hidden"] ["steady"] */
static void parse_column(Parser *parser, Declaration *declaration, bool lattice) {
    ColumnDeclaration column = {.position = parser_position(parser)};
    column.input = !lattice && parser_accept(parser, TOKEN_PLUS);
    if (lattice) {
        declaration->lattice = parse_lattice_name(parser);
        if (!token_is_name(parser->token))
            parser_fail_expecting(parser, "a lattice and then a column, as in `min cost`");
    }
    if (at_lone_type(parser)) {
        column.type = parse_type(parser);
    } else {
        const char *name = parser_take_name(parser, "the name of a column");
        column.name = strcmp(name, "_") == 0 ? NULL : name;
        if (parser_accept(parser, TOKEN_COLON))
            column.type = parse_type(parser);
    }
    column.hidden = parser_accept_word(parser, "hidden");
    column.steady = parser_accept_word(parser, "steady");
    if (column.steady && (!column.input || declaration->columns.count > 0))
        fail_at(parser->heap->context, column.position,
                "only a first column that is an input can be steady");
    VECTOR_PUSH(parser->heap, declaration->columns, column);
}

static void parse_columns(Parser *parser, Declaration *declaration) {
    if (parser->token.kind != TOKEN_SEMICOLON && parser->token.kind != TOKEN_CLOSE) {
        do
            parse_column(parser, declaration, false);
        while (parser_accept(parser, TOKEN_COMMA));
    }
    bool lattice = parser_accept(parser, TOKEN_SEMICOLON);
    if (lattice)
        parse_column(parser, declaration, true);
    parser_expect(parser, TOKEN_CLOSE, lattice ? "`)`" : "`,` or `)`");
}

static void parse_attribute(Parser *parser, Declaration *declaration) {
    if (parser_accept_word(parser, "ordered"))
        declaration->ordered = true;
    else if (parser_accept_word(parser, "guarded"))
        declaration->guarded = true;
    else if (parser_accept_word(parser, "closed"))
        declaration->closed = true;
    else if (parser_accept_word(parser, "helper"))
        declaration->helper = true;
    else if (parser_accept_word(parser, "label"))
        declaration->label = parser_take_name(parser, "a label in quotes");
    else
        parser_fail_expecting(parser, "ordered, guarded, closed, helper or label");
}

/* declaration = name ["(" columns ")"] ["[" attribute {"," attribute} "]"] ["."] */
Declaration *parse_declaration(Parser *parser) {
    Declaration *declaration = NEW(parser->heap, Declaration);
    declaration->position = parser_position(parser);
    declaration->name = parser_take_name(parser, "the name of a relation");
    if (parser_accept(parser, TOKEN_OPEN))
        parse_columns(parser, declaration);
    if (parser_accept(parser, TOKEN_OPEN_BRACKET)) {
        do
            parse_attribute(parser, declaration);
        while (parser_accept(parser, TOKEN_COMMA));
        parser_expect(parser, TOKEN_CLOSE_BRACKET, "`,` or `]`");
    }
    parser_accept(parser, TOKEN_STOP);
    return declaration;
}

static CType parse_c_type(Parser *parser) {
    for (CType type = 0; type < C_TYPE_COUNT; type++)
        if (parser_accept_word(parser, c_type_name(type)))
            return type;
    parser_fail_expecting(parser, "int32, uint32, int64, uint64, float32, float64 or string");
}

/* functor = name "(" [type {"," type}] ")" ":" type ["."] */
void parse_functor(Parser *parser) {
    UserFunctor *functor = NEW(parser->heap, UserFunctor);
    *functor = (UserFunctor){.position = parser_position(parser), .convention = &plain_convention};
    if (parser->token.kind == TOKEN_QUOTED)
        parser_fail_expecting(parser, "the name of a C function");
    const char *name = parser_take_name(parser, "the name of a C function");
    CSignature *signature = &functor->signature;
    parser_expect(parser, TOKEN_OPEN, "`(`");
    for (bool more = parser->token.kind != TOKEN_CLOSE; more;
         more = parser_accept(parser, TOKEN_COMMA))
        VECTOR_PUSH(parser->heap, signature->parameters, parse_c_type(parser));
    parser_expect(parser, TOKEN_CLOSE, "`,` or `)`");
    parser_expect(parser, TOKEN_COLON, "`:` and the type of the result");
    signature->result = parse_c_type(parser);
    parser_accept(parser, TOKEN_STOP);
    check_arity_limit(parser->heap->context, name, signature->parameters.count, functor->position);
    user_functors_declare(parser->syntax->functors, functor, name, signature->parameters.count);
}

typedef enum {
    USE_DYNAMIC,
    USE_TABLE,
    USE_OTHER
} IndicatorUse;

/* indicator = [module ":"] name "/" integer */
static void parse_indicator(Parser *parser, IndicatorUse use) {
    Position position = parser_position(parser);
    const char *name = parser_take_name(parser, "a predicate, as in `path/2`");
    if (parser_accept(parser, TOKEN_COLON))
        name = parser_take_name(parser, "a predicate, as in `path/2`");
    if (parser->token.kind == TOKEN_OPEN && use == USE_TABLE)
        fail_at(parser->heap->context, position,
                "a table cannot have modes\nuse a lattice column, as in `dist(Y; min D)`");
    parser_expect(parser, TOKEN_SLASH, "`/` and an arity");
    Token token = parser->token;
    parser_expect(parser, TOKEN_INTEGER, "an arity");
    Value arity = value_integer_from_text(
        parser->syntax->values, parser->source->text + token.start, token.end - token.start);
    if (!value_is_small(arity))
        fail_at(parser->heap->context, position, "the limit is %d arguments", OODDL_MAX_ARITY);
    if (use == USE_DYNAMIC)
        syntax_define(parser->syntax, name, (size_t)small_number(arity), position);
}

/* The second argument of `dynamic/2`, such as `[incremental(true)]`, changes no answers. */
static bool accept_options(Parser *parser) {
    Token first = parser_after(parser, parser->token);
    if (parser->token.kind != TOKEN_OPEN_BRACKET || first.kind != TOKEN_WORD ||
        parser_after(parser, first).kind != TOKEN_OPEN)
        return false;
    parser_advance(parser);
    do
        parse_term(parser);
    while (parser_accept(parser, TOKEN_COMMA));
    parser_expect(parser, TOKEN_CLOSE_BRACKET, "`,` or `]`");
    return true;
}

static void parse_indicators(Parser *parser, IndicatorUse use) {
    parser_descend(parser);
    do {
        if (parser_accept(parser, TOKEN_OPEN)) {
            parse_indicators(parser, use);
            parser_expect(parser, TOKEN_CLOSE, "`,` or `)`");
        } else if (parser_accept(parser, TOKEN_OPEN_BRACKET)) {
            if (parser->token.kind != TOKEN_CLOSE_BRACKET)
                parse_indicators(parser, use);
            parser_expect(parser, TOKEN_CLOSE_BRACKET, "`,` or `]`");
        } else {
            parse_indicator(parser, use);
        }
        /* Options such as `as subsumptive` change no answers. */
        if (parser_accept_word(parser, "as"))
            parse_term(parser);
    } while (parser_accept(parser, TOKEN_COMMA) && !(use == USE_DYNAMIC && accept_options(parser)));
    parser->depth--;
}

/* These set up a Prolog system, and say nothing about the answers. */
static bool accept_setting(Parser *parser) {
    static const char *const settings[] = {"use_module",      "module",     "style_check",
                                           "set_prolog_flag", "auto_table", "import"};
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        if (!parser_accept_word(parser, settings[i]))
            continue;
        while (parser->token.kind != TOKEN_STOP && parser->token.kind != TOKEN_END &&
               parser->token.kind != TOKEN_INVALID)
            parser_advance(parser);
        return true;
    }
    return false;
}

bool parse_directive(Parser *parser) {
    if (parser_accept_word(parser, "dynamic"))
        parse_indicators(parser, USE_DYNAMIC);
    else if (parser_accept_word(parser, "table"))
        parse_indicators(parser, USE_TABLE);
    else if (parser_accept_word(parser, "discontiguous"))
        parse_indicators(parser, USE_OTHER);
    else if (!accept_setting(parser))
        return false;
    parser_expect(parser, TOKEN_STOP, "`,` or `.`");
    return true;
}
