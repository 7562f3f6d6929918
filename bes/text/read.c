/* Facts, declarations, queries and single literals are those of the rule language. */
#include "bes/text/read.h"

#include "bes/text/blocks.h"
#include "bes/text/lower.h"
#include "datalog/parse/internal.h"

typedef struct {
    const char *written, *unique;
} ScopedName;

typedef struct {
    Parser parser;
    Heap *heap;
    WrittenSystem system;
    /* Of the equation in hand: */
    VECTOR(ScopedName) scope;
    NameMap taken;
    size_t literal_scope; /* where the names of the literal in hand start */
    TermList mentioned;
} EquationReader;

/* The rule language has no token for most of these. */
static bool accept_symbol(Parser *parser, const char *symbol) {
    size_t length = strlen(symbol);
    if (strncmp(parser->source->text + parser->token.start, symbol, length) != 0)
        return false;
    parser->token.end = parser->token.start + (uint32_t)length;
    parser_advance(parser);
    return true;
}

static bool accept_either(Parser *parser, const char *symbol, const char *word) {
    return accept_symbol(parser, symbol) || parser_accept_word(parser, word);
}

/* Variables */

static void declare_variable(EquationReader *reader, Term *variable) {
    const char *name = variable->name;
    while (name_map_get(&reader->taken, name, strlen(name)))
        name = heap_format(reader->heap, "%s'", name);
    name_map_put(reader->heap, &reader->taken, name, strlen(name), reader);
    VECTOR_PUSH(reader->heap, reader->scope, (ScopedName){variable->name, name});
    variable->name = name;
}

static const char *find_variable(const EquationReader *reader, const char *written) {
    for (size_t i = reader->scope.count; i-- > 0;)
        if (strcmp(reader->scope.items[i].written, written) == 0)
            return reader->scope.items[i].unique;
    return NULL;
}

static void declare_parameter(void *reader, const Term *variable) {
    if (variable->kind == TERM_VARIABLE && !find_variable(reader, variable->name))
        declare_variable(reader, (Term *)variable);
}

static void require_declared(void *data, const Term *variable) {
    const EquationReader *reader = data;
    if (variable->kind == TERM_VARIABLE && !find_variable(reader, variable->name))
        fail_at(reader->heap->context, variable->position,
                "%s is not a parameter of this equation\nquantify it, as in `exists %s . ...`",
                variable->name, variable->name);
}

/* The variables of an aggregate's own must not be taken for one that is quantified elsewhere. */
static void resolve_variable(void *data, const Term *variable) {
    EquationReader *reader = data;
    if (variable->kind != TERM_VARIABLE)
        return;
    const char *unique = find_variable(reader, variable->name);
    if (!unique) {
        declare_variable(reader, (Term *)variable);
        return;
    }
    ((Term *)variable)->name = unique;
    for (size_t i = reader->literal_scope; i < reader->scope.count; i++)
        if (reader->scope.items[i].unique == unique)
            return;
    VECTOR_PUSH(reader->heap, reader->mentioned, (Term *)variable);
}

/* Propositions */

static Proposition *read_proposition(EquationReader *reader);

static Proposition *negate(Heap *heap, Proposition *operand) {
    return proposition_create(heap, PROPOSITION_NOT, operand->position, operand);
}

static Proposition *read_literal(EquationReader *reader) {
    Position position = parser_position(&reader->parser);
    FormulaList goals = parse_goal(&reader->parser).items[0];
    if (goals.count == 0)
        return proposition_create(reader->heap, PROPOSITION_AND, position, NULL);
    reader->literal_scope = reader->scope.count;
    reader->mentioned = (TermList){0};
    walk_formula(&(VariableWalk){require_declared, reader, false}, goals.items[0]);
    walk_formula(&(VariableWalk){resolve_variable, reader, true}, goals.items[0]);
    reader->scope.count = reader->literal_scope;
    Proposition *literal = proposition_of(reader->heap, goals.items[0]);
    literal->mentioned = reader->mentioned;
    return literal;
}

/* binder = variable [":" name]. The domain, if there is one, joins `conditions`. */
static Term *read_binder(EquationReader *reader, Proposition *conditions) {
    Parser *parser = &reader->parser;
    if (parser->token.kind != TOKEN_VARIABLE || parser_spells(parser, parser->token, "_"))
        parser_fail_expecting(parser, "a variable, which starts with a capital");
    Term *variable = term_create(reader->heap, TERM_VARIABLE, parser_position(parser));
    variable->name = parser_take_name(parser, "a variable");
    declare_variable(reader, variable);
    if (parser_accept(parser, TOKEN_COLON)) {
        Position position = parser_position(parser);
        const char *domain = parser_take_name(parser, "the name of a domain");
        Proposition *atom = proposition_of(
            reader->heap, atom_of_terms(reader->heap, domain, position, &variable, 1));
        VECTOR_PUSH(reader->heap, conditions->operands, atom);
    }
    return variable;
}

/* binder {"," binder} "." proposition */
static Proposition *read_quantified(EquationReader *reader, Position position, bool universal) {
    Heap *heap = reader->heap;
    size_t outer = reader->scope.count;
    Proposition *conditions = proposition_create(heap, PROPOSITION_AND, position, NULL);
    Proposition *exists = proposition_create(heap, PROPOSITION_EXISTS, position, conditions);
    do {
        Term *variable = read_binder(reader, conditions);
        VECTOR_PUSH(heap, exists->variables, variable);
    } while (parser_accept(&reader->parser, TOKEN_COMMA));
    parser_expect(&reader->parser, TOKEN_STOP, "`,` or `.`");
    Proposition *body = read_proposition(reader);
    body = universal ? negate(heap, body) : body;
    VECTOR_PUSH(heap, conditions->operands, body);
    reader->scope.count = outer;
    return universal ? negate(heap, exists) : exists;
}

static Proposition *read_operand(EquationReader *reader);

static Proposition *read_operand_within_limit(EquationReader *reader) {
    Parser *parser = &reader->parser;
    Position position = parser_position(parser);
    if (accept_either(parser, "¬", "not") || parser_accept(parser, TOKEN_NOT))
        return negate(reader->heap, read_operand(reader));
    if (accept_either(parser, "∃", "exists"))
        return read_quantified(reader, position, false);
    if (accept_either(parser, "∀", "forall"))
        return read_quantified(reader, position, true);
    if (parser->token.kind != TOKEN_OPEN || at_comparison(parser))
        return read_literal(reader);
    parser_advance(parser);
    Proposition *enclosed = read_proposition(reader);
    parser_expect(parser, TOKEN_CLOSE, "an operator or `)`");
    return enclosed;
}

/* operand = "¬" operand | ("∃" | "∀") quantified | "(" proposition ")" | literal */
static Proposition *read_operand(EquationReader *reader) {
    parser_descend(&reader->parser);
    Proposition *operand = read_operand_within_limit(reader);
    reader->parser.depth--;
    return operand;
}

static Proposition *read_conjunction(EquationReader *reader) {
    Parser *parser = &reader->parser;
    Proposition *all =
        proposition_create(reader->heap, PROPOSITION_AND, parser_position(parser), NULL);
    do {
        Proposition *operand = read_operand(reader);
        VECTOR_PUSH(reader->heap, all->operands, operand);
    } while (accept_either(parser, "∧", "and") || accept_symbol(parser, "&&"));
    return all;
}

static Proposition *read_disjunction(EquationReader *reader) {
    Parser *parser = &reader->parser;
    Proposition *any =
        proposition_create(reader->heap, PROPOSITION_OR, parser_position(parser), NULL);
    do {
        Proposition *operand = read_conjunction(reader);
        VECTOR_PUSH(reader->heap, any->operands, operand);
    } while (accept_either(parser, "∨", "or") || accept_symbol(parser, "||"));
    return any;
}

/* proposition = disjunction {"⇒" disjunction}, which groups to the right */
static Proposition *read_proposition(EquationReader *reader) {
    Parser *parser = &reader->parser;
    Proposition *any =
        proposition_create(reader->heap, PROPOSITION_OR, parser_position(parser), NULL);
    for (bool more = true; more;) {
        Proposition *operand = read_disjunction(reader);
        more = accept_symbol(parser, "⇒") || accept_symbol(parser, "=>");
        operand = more ? negate(reader->heap, operand) : operand;
        VECTOR_PUSH(reader->heap, any->operands, operand);
    }
    return any;
}

/* Equations */

/* parameter = ["+"] term [":" name] */
static void read_parameter(EquationReader *reader, WrittenEquation *equation) {
    Parser *parser = &reader->parser;
    ColumnDeclaration column = {.position = parser_position(parser)};
    column.input = !equation->head->lattice && parser_accept(parser, TOKEN_PLUS);
    Term *term = parse_term(parser);
    walk_term(&(VariableWalk){declare_parameter, reader, false}, term);
    const char *domain = parser_accept(parser, TOKEN_COLON)
                             ? parser_take_name(parser, "the name of a domain")
                             : NULL;
    VECTOR_PUSH(reader->heap, equation->head->arguments, term);
    VECTOR_PUSH(reader->heap, equation->declaration->columns, column);
    VECTOR_PUSH(reader->heap, equation->domains, domain);
}

/* parameters = [parameter {"," parameter}] [";" lattice parameter] ")" */
static void read_parameters(EquationReader *reader, WrittenEquation *equation) {
    Parser *parser = &reader->parser;
    if (parser->token.kind != TOKEN_SEMICOLON && parser->token.kind != TOKEN_CLOSE) {
        do
            read_parameter(reader, equation);
        while (parser_accept(parser, TOKEN_COMMA));
    }
    equation->head->lattice = parser_accept(parser, TOKEN_SEMICOLON);
    if (equation->head->lattice) {
        equation->declaration->lattice = parse_lattice_name(parser);
        read_parameter(reader, equation);
    }
    parser_expect(parser, TOKEN_CLOSE, "`,` or `)`");
}

static ooddl_sign read_sign(Parser *parser) {
    ooddl_sign sign = OODDL_LEAST;
    if (accept_either(parser, "ν", "nu"))
        sign = OODDL_GREATEST;
    else if (parser_accept_word(parser, "wf"))
        sign = OODDL_WELL_FOUNDED;
    else if (parser->token.kind == TOKEN_IF)
        fail_at(parser->heap->context, parser_position(parser),
                "a system of equations has no rules; write `head mu= exists X . a && b.`");
    else if (!accept_either(parser, "µ", "mu") && !accept_symbol(parser, "\u03BC"))
        parser_fail_expecting(parser, "a sign: `mu=`, `nu=` or `wf=`");
    if (!accept_symbol(parser, "="))
        parser_fail_expecting(parser, "`=`");
    return sign;
}

static void add_equation(EquationReader *reader, WrittenEquation *equation) {
    const Formula *head = equation->head;
    if (written_equation_of(&reader->system, head))
        fail_at(reader->heap->context, head->position,
                "%s has an equation already; join the two with `||`", head->name);
    name_map_put(reader->heap, &reader->system.by_name, head->name, strlen(head->name), equation);
    VECTOR_PUSH(reader->heap, reader->system.equations, equation);
}

/* equation = name ["(" parameters] ["[" "ordered" "]"] sign "=" proposition "." */
static void read_equation(EquationReader *reader) {
    Parser *parser = &reader->parser;
    Position position = parser_position(parser);
    const char *name = parser_take_name(parser, "an equation");
    WrittenEquation *equation = NEW(reader->heap, WrittenEquation);
    equation->head = atom_of_terms(reader->heap, name, position, NULL, 0);
    equation->declaration = NEW(reader->heap, Declaration);
    *equation->declaration = (Declaration){
        .name = name, .position = position, .closed = true, .safety_hint = SAFETY_HINT};
    reader->scope.count = 0;
    reader->taken = (NameMap){0};
    if (parser_accept(parser, TOKEN_OPEN))
        read_parameters(reader, equation);
    equation->declaration->ordered = parser_accept(parser, TOKEN_OPEN_BRACKET);
    if (equation->declaration->ordered &&
        !(parser_accept_word(parser, "ordered") && parser_accept(parser, TOKEN_CLOSE_BRACKET)))
        parser_fail_expecting(parser, "`[ordered]`");
    equation->sign = read_sign(parser);
    equation->body = read_proposition(reader);
    parser_expect(parser, TOKEN_STOP, "an operator or `.`");
    add_equation(reader, equation);
}

static bool at_equation(const Parser *parser) {
    Token next = parser_after(parser, parser->token);
    if (!token_is_name(parser->token) || at_declaration(parser))
        return false;
    return (next.kind == TOKEN_OPEN ? parser_after_group(parser, next) : next).kind != TOKEN_STOP;
}

void pbes_read(Syntax *syntax, const Source *source) {
    EquationReader reader = {parser_open(syntax, source, 0), syntax->heap, .system.syntax = syntax};
    Parser *parser = &reader.parser;
    parser->in_equations = true;
    parser->token = parser_after(parser, (Token){0});
    while (parser->token.kind != TOKEN_END) {
        if (at_equation(parser))
            read_equation(&reader);
        else
            parse_item(parser);
        context_poll(syntax->heap->context);
    }
    text_release(&parser->unquoted);
    find_blocks(&reader.system);
    for (size_t i = 0; i < reader.system.equations.count; i++)
        lower_equation(&reader.system, reader.system.equations.items[i]);
}
