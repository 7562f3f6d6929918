#include "datalog/parse/constants.h"

#include "datalog/parse/internal.h"

enum {
    FACTS_BETWEEN_POLLS = 4096
};

/* Names are read as in a query, so that they reach every predicate that a query does. */
static Parser open_parser(Syntax *syntax, Heap *heap, const Source *source) {
    syntax->heap = heap;
    Parser parser = {.syntax = syntax, .heap = heap, .source = source, .in_query = true};
    parser.unquoted = text_create(heap);
    parser_advance(&parser);
    return parser;
}

static void require_constant(const Parser *parser, const Term *term) {
    if (term->kind == TERM_CONSTANT)
        return;
    while (term->kind == TERM_COMPOUND || term->kind == TERM_SET) {
        Term *const *part = term->arguments.items;
        while ((*part)->kind == TERM_CONSTANT)
            part++;
        term = *part;
    }
    if (term->kind == TERM_VARIABLE)
        fail_at(parser->heap->context, term->position,
                "a constant is needed here, and %s is a variable\nfor the string, write \"%s\"",
                term->name, term->name);
    fail_at(parser->heap->context, term->position, "a constant is needed here");
}

void parse_facts(const Syntax *syntax, Heap *heap, const Source *source,
                 void (*take)(void *data, const Formula *fact), void *data) {
    Syntax names = *syntax;
    Parser parser = open_parser(&names, heap, source);
    for (size_t count = 1; parser.token.kind != TOKEN_END; count++) {
        Formula *fact = parse_atom(&parser, &(LatticeName){0});
        if (parser.token.kind == TOKEN_IF)
            fail_at(heap->context, parser_position(&parser), "an edit takes facts, not rules");
        if (parser.token.kind != TOKEN_END)
            parser_expect(&parser, TOKEN_STOP, "`.`");
        for (size_t i = 0; i < fact->arguments.count; i++)
            require_constant(&parser, fact->arguments.items[i]);
        take(data, fact);
        release_constants(heap, &fact->arguments);
        heap_release(heap, fact, sizeof *fact);
        if (count % FACTS_BETWEEN_POLLS == 0)
            context_poll(heap->context);
    }
}

Term *parse_constant(const Syntax *syntax, Heap *heap, const Source *source) {
    Syntax names = *syntax;
    Parser parser = open_parser(&names, heap, source);
    Term *term = parse_term(&parser);
    parser_expect(&parser, TOKEN_END, "the end of the constant");
    require_constant(&parser, term);
    return term;
}
