/* The items of a program: clauses, queries, declarations and directives. */
#include "datalog/parse/parser.h"

#include "datalog/parse/internal.h"

enum {
    ITEMS_BETWEEN_POLLS = 4096
};

Parser parser_open(Syntax *syntax, const Source *source, size_t offset) {
    return (Parser){.syntax = syntax,
                    .heap = syntax->heap,
                    .source = source,
                    .token = token_read(source, offset),
                    .consumed = (uint32_t)offset,
                    .unquoted = text_create(syntax->heap)};
}

/* query = ["[" ("main" | "oodl") "]"] body */
static Query *parse_query_body(Parser *parser) {
    bool is_main = parser->token.kind == TOKEN_OPEN_BRACKET &&
                   parser_spells(parser, parser_after(parser, parser->token), "main");
    bool is_oodl = parser->token.kind == TOKEN_OPEN_BRACKET &&
                   parser_spells(parser, parser_after(parser, parser->token), "oodl");
    if (is_main || is_oodl) {
        parser_advance(parser);
        parser_advance(parser);
        parser_expect(parser, TOKEN_CLOSE_BRACKET, "`]`");
    }
    Position position = parser_position(parser);
    Alternatives bodies = parse_body(parser);
    Query *queries = NEW_ARRAY(parser->heap, Query, bodies.count);
    for (size_t i = 0; i < bodies.count; i++)
        queries[i] = (Query){.body = bodies.items[i],
                             .alternative = i + 1 < bodies.count ? &queries[i + 1] : NULL,
                             .position = position,
                             .is_main = is_main,
                             .is_oodl = is_oodl};
    VECTOR_RELEASE(parser->heap, bodies);
    queries->text = heap_string(parser->heap, parser->source->text + position.offset,
                                parser->consumed - position.offset);
    return queries;
}

static void add_clause(Parser *parser, Formula *head, LatticeName lattice, FormulaList body) {
    Clause clause = {.head = head, .lattice = lattice, .body = body, .position = head->position};
    Clause *kept = heap_copy(parser->heap, &clause, sizeof clause);
    if (parser->block)
        VECTOR_PUSH(parser->heap, parser->block->clauses, kept);
    else
        syntax_add_clause(parser->syntax, kept);
}

/* clause = atom [":-" body] "." */
static void parse_clause(Parser *parser) {
    if (!token_is_name(parser->token))
        parser_fail_expecting(parser, parser->block ? "a clause, a declaration or `}`"
                                                    : "a clause, a declaration or a query");
    LatticeName lattice = {0};
    Formula *head = parse_atom(parser, &lattice);
    if (parser_accept(parser, TOKEN_IF)) {
        Alternatives bodies = parse_body(parser);
        parser_expect(parser, TOKEN_STOP, "`,` or `.`");
        for (size_t i = 0; i < bodies.count; i++)
            add_clause(parser, head, lattice, bodies.items[i]);
        VECTOR_RELEASE(parser->heap, bodies);
        return;
    }
    parser_expect(parser, TOKEN_STOP, "`:-` or `.`");
    if (parser->block || !terms_are_constant(head->arguments)) {
        add_clause(parser, head, lattice, (FormulaList){0});
        return;
    }
    syntax_add_fact(parser->syntax, head, lattice);
    release_constants(parser->heap, &head->arguments);
    heap_release(parser->heap, head, sizeof *head);
}

bool at_declaration(const Parser *parser) {
    return (parser_spells(parser, parser->token, "relation") ||
            parser_spells(parser, parser->token, "functor")) &&
           token_is_name(parser_after(parser, parser->token));
}

static bool accept_declaration(Parser *parser, const char *word) {
    return at_declaration(parser) && parser_accept_word(parser, word);
}

void parse_item(Parser *parser) {
    if (accept_declaration(parser, "functor")) {
        parse_functor(parser);
        return;
    }
    if (accept_declaration(parser, "relation")) {
        syntax_add_declaration(parser->syntax, parse_declaration(parser));
        return;
    }
    bool directive = parser_accept(parser, TOKEN_IF);
    if (!directive && !parser_accept(parser, TOKEN_QUERY)) {
        parse_clause(parser);
    } else if (!directive || !parse_directive(parser)) {
        Query *query = parse_query_body(parser);
        parser_expect(parser, TOKEN_STOP, "`,` or `.`");
        VECTOR_PUSH(parser->heap, parser->syntax->queries, query);
    }
}

void parse_rules(Syntax *syntax, const Source *source) {
    Parser parser = parser_open(syntax, source, 0);
    for (size_t count = 1; parser.token.kind != TOKEN_END; count++) {
        parse_item(&parser);
        if (count % ITEMS_BETWEEN_POLLS == 0)
            context_poll(syntax->heap->context);
    }
    text_release(&parser.unquoted);
}

size_t parse_rule_item(Syntax *syntax, const Source *source, size_t offset) {
    Parser parser = parser_open(syntax, source, offset);
    parse_item(&parser);
    text_release(&parser.unquoted);
    return parser.consumed;
}

/* block = "{" {clause | declaration} "}" */
size_t parse_rule_block(Syntax *syntax, const Source *source, size_t offset, RuleBlock *block) {
    Parser parser = parser_open(syntax, source, offset);
    parser.block = block;
    parser_advance(&parser);
    while (!parser_accept(&parser, TOKEN_CLOSE_BRACE)) {
        if (accept_declaration(&parser, "relation"))
            VECTOR_PUSH(syntax->heap, block->declarations, parse_declaration(&parser));
        else
            parse_clause(&parser);
    }
    text_release(&parser.unquoted);
    return parser.consumed;
}

Query *parse_query(Syntax *syntax, const Source *source) {
    Parser parser = parser_open(syntax, source, 0);
    parser.in_query = true;
    parser.token = parser_after(&parser, (Token){0});
    if (!parser_accept(&parser, TOKEN_QUERY))
        parser_accept(&parser, TOKEN_IF);
    Query *query = parse_query_body(&parser);
    bool stopped = parser_accept(&parser, TOKEN_STOP);
    parser_expect(&parser, TOKEN_END,
                  stopped ? "the end of the query" : "`,` or the end of the query");
    text_release(&parser.unquoted);
    return query;
}
