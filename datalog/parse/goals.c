/* Atoms, goals and bodies. A disjunction is multiplied out as it is read, so that no later stage
 * meets one; the branches share their formulas. */
#include <string.h>

#include "datalog/parse/internal.h"

enum {
    MAX_ALTERNATIVES = 4096
};

static bool at_lattice_bound(const Parser *parser) {
    if (parser->token.kind != TOKEN_OPEN)
        return false;
    Token number = parser_after(parser, parser->token);
    Token close = parser_after(parser, number);
    return number.kind == TOKEN_INTEGER && close.kind == TOKEN_CLOSE &&
           parser_after(parser, close).kind != TOKEN_CLOSE;
}

/* lattice = name ["(" integer ")"] */
LatticeName parse_lattice_name(Parser *parser) {
    LatticeName lattice = {.position = parser_position(parser)};
    lattice.name = parser_take_name(parser, "the name of a lattice");
    ooddl_lattice_kind kind = lattice_kind_named(lattice.name);
    if ((kind != OODDL_LATTICE_INTERVAL && kind != OODDL_LATTICE_BOUNDED_SET) ||
        !at_lattice_bound(parser))
        return lattice;
    parser_advance(parser);
    const Term *bound = parse_term(parser);
    if (!value_is_small(bound->value) || small_number(bound->value) == 0)
        fail_at(parser->heap->context, bound->position,
                "the bound of a lattice must lie between 1 and %d", (int)(SMALL_BIAS - 1));
    lattice.bound = (uint32_t)small_number(bound->value);
    parser_advance(parser);
    return lattice;
}

/* After a head's ';'. In `min(A, B)` the name is the lattice and the rest a pair, whereas
 * `Some(A)` and `length(A)` are terms: a user's join needs a space before a parenthesis. */
static bool at_lattice_name(const Parser *parser) {
    Token name = parser->token;
    if (!token_is_name(name))
        return false;
    Token next = parser_after(parser, name);
    if (starts_operand(parser, next))
        return !parser_spells(parser, name, "sum") && !parser_spells(parser, name, "mean") &&
               !parser_spells(parser, name, "collect");
    if (name.kind == TOKEN_VARIABLE || (next.kind != TOKEN_OPEN && next.kind != TOKEN_MINUS))
        return false;
    if (next.kind == TOKEN_MINUS || next.start > name.end)
        return true;
    Parser ahead = *parser;
    return name.kind == TOKEN_WORD &&
           lattice_kind_named(parser_take_name(&ahead, "a name")) != OODDL_LATTICE_USER;
}

static void parse_argument(Parser *parser, Formula *atom) {
    Term *argument = parse_term(parser);
    VECTOR_PUSH(parser->heap, atom->arguments, argument);
}

/* atom = name ["(" [term {"," term}] [";" [lattice] term] ")"] */
Formula *parse_atom(Parser *parser, LatticeName *lattice) {
    Formula *atom = formula_create(parser->heap, FORMULA_ATOM, parser_position(parser));
    atom->name = parser_take_name(parser, "the name of a predicate");
    if (!parser_accept(parser, TOKEN_OPEN) || parser_accept(parser, TOKEN_CLOSE))
        return atom;
    if (parser->token.kind != TOKEN_SEMICOLON) {
        do
            parse_argument(parser, atom);
        while (parser_accept(parser, TOKEN_COMMA));
    }
    atom->lattice = parser_accept(parser, TOKEN_SEMICOLON);
    if (atom->lattice) {
        if (lattice && at_lattice_name(parser))
            *lattice = parse_lattice_name(parser);
        parse_argument(parser, atom);
    }
    parser_expect(parser, TOKEN_CLOSE, atom->lattice ? "`)`" : "`,` or `)`");
    return atom;
}

static Alternatives only(Parser *parser, Formula *formula) {
    FormulaList body = {0};
    if (formula)
        VECTOR_PUSH(parser->heap, body, formula);
    Alternatives alternatives = {0};
    VECTOR_PUSH(parser->heap, alternatives, body);
    return alternatives;
}

static Formula *negation_of(Parser *parser, FormulaList body, Position position) {
    Formula *negation = formula_create(parser->heap, FORMULA_NEGATION, position);
    negation->body = body;
    return negation;
}

static void note_wildcard(void *found, const Term *variable) {
    *(bool *)found |= variable->kind == TERM_WILDCARD;
}

static Formula *parse_comparison(Parser *parser) {
    Formula *formula = formula_create(parser->heap, FORMULA_TEST, parser_position(parser));
    parse_argument(parser, formula);
    parser->after_is = parser_accept_word(parser, "is");
    formula->name = parser->after_is ? "=" : parser->token.meaning;
    if (!parser->after_is)
        parser_expect(parser, TOKEN_COMPARISON, "a comparison such as `=` or `<`");
    parse_argument(parser, formula);
    parser->after_is = false;

    /* `X != Some(_)` says that X does not match. */
    bool mismatch = false;
    if (strcmp(formula->name, "!=") == 0 || strcmp(formula->name, "=\\=") == 0)
        walk_formula(&(VariableWalk){note_wildcard, &mismatch, false}, formula);
    if (mismatch || strcmp(formula->name, "=") == 0 || strcmp(formula->name, "=:=") == 0)
        formula->kind = FORMULA_EQUAL;
    if (!mismatch)
        return formula;
    return negation_of(parser, only(parser, formula).items[0], formula->position);
}

static Formula *falsehood(Parser *parser, Position position) {
    Formula *formula = formula_create(parser->heap, FORMULA_EQUAL, position);
    for (int side = 0; side < 2; side++) {
        Term *number = term_create(parser->heap, TERM_CONSTANT, position);
        number->value = small_value(side);
        VECTOR_PUSH(parser->heap, formula->arguments, number);
    }
    return formula;
}

/* not (A ; B) is not A, not B. */
static Alternatives parse_negation(Parser *parser) {
    Position position = parser_position(parser);
    parser_advance(parser);
    TokenKind next = parser->token.kind;
    if (parser->source->text[position.offset] == '!' && (next == TOKEN_COMMA || next == TOKEN_STOP))
        fail_at(parser->heap->context, position, "syntax error: there is no cut; `!` means not");
    Alternatives negated = parse_goal(parser);
    Alternatives result = only(parser, NULL);
    for (size_t i = 0; i < negated.count; i++)
        VECTOR_PUSH(parser->heap, result.items[0], negation_of(parser, negated.items[i], position));
    return result;
}

/* In `fix mod(X; V)`, the second word is a predicate and no operator. */
static bool at_fixed_call(const Parser *parser) {
    if (!parser_spells(parser, parser->token, "fix"))
        return false;
    Token name = parser_after(parser, parser->token);
    Token open = parser_after(parser, name);
    return name.kind == TOKEN_WORD && open.kind == TOKEN_OPEN && open.start == name.end;
}

/* Whether the goal starts with a term. An atom and a parenthesised body look like one, except that
 * no operator follows them. */
bool at_comparison(const Parser *parser) {
    Token token = parser->token;
    if (starts_aggregate(parser) ||
        (!token_is_name(token) && token.kind != TOKEN_OBJECT && token.kind != TOKEN_OPEN))
        return true;
    if (at_fixed_call(parser))
        token = parser_after(parser, token);
    if (token.kind != TOKEN_OPEN)
        token = parser_after(parser, token);
    if (token.kind == TOKEN_OPEN)
        token = parser_after_group(parser, token);
    return is_operator(parser, token);
}

static Formula *parse_body_atom(Parser *parser) {
    Token next = parser_after(parser, parser->token);
    bool fixed = token_is_name(next) && parser_accept_word(parser, "fix");
    Formula *atom = parse_atom(parser, NULL);
    atom->fixed = fixed;
    return atom;
}

/* `#name(...)` is the built-in test, even if a predicate has that name. */
static Formula *parse_built_in_test(Parser *parser) {
    Formula *test = parse_atom(parser, NULL);
    test->kind = FORMULA_TEST;
    test->name++;
    return test;
}

static Alternatives parse_goal_within_limit(Parser *parser) {
    Token token = parser->token;
    Position position = parser_position(parser);
    bool call = parser_after(parser, token).kind == TOKEN_OPEN;
    if (token.kind == TOKEN_NOT || parser_spells(parser, token, "not") ||
        (call && parser_spells(parser, token, "tnot")))
        return parse_negation(parser);
    if (!token_is_name(token) && !starts_operand(parser, token) && token.kind != TOKEN_OPEN &&
        token.kind != TOKEN_MINUS)
        parser_fail_expecting(parser, "a goal");
    if (at_comparison(parser))
        return only(parser, parse_comparison(parser));
    if (parser_accept(parser, TOKEN_OPEN)) {
        Alternatives body = parse_body(parser);
        parser_expect(parser, TOKEN_CLOSE, "`,` or `)`");
        return body;
    }
    if (token.kind == TOKEN_OBJECT)
        return only(parser, parse_built_in_test(parser));
    if (!call && parser_accept_word(parser, "true"))
        return only(parser, NULL);
    if (!call && (parser_accept_word(parser, "fail") || parser_accept_word(parser, "false")))
        return only(parser, falsehood(parser, position));
    return only(parser, parse_body_atom(parser));
}

/* goal = "not" goal | "(" body ")" | term comparison term | ["fix"] atom | "true" | "fail" */
Alternatives parse_goal(Parser *parser) {
    parser_descend(parser);
    Alternatives goal = parse_goal_within_limit(parser);
    parser->depth--;
    return goal;
}

static void append_goals(Parser *parser, FormulaList *body, FormulaList goals) {
    if (body->count + goals.count > MAX_BODY_LENGTH)
        fail_at(parser->heap->context, goals.items[0]->position,
                "this body is too long: the limit is %d goals", MAX_BODY_LENGTH);
    for (size_t i = 0; i < goals.count; i++)
        VECTOR_PUSH(parser->heap, *body, goals.items[i]);
}

static void check_alternatives(const Parser *parser, size_t count, Position position) {
    if (count > MAX_ALTERNATIVES)
        fail_at(parser->heap->context, position,
                "this body has more than %d alternatives; give some of them a predicate",
                MAX_ALTERNATIVES);
}

static void release_alternatives(Heap *heap, Alternatives *alternatives) {
    for (size_t i = 0; i < alternatives->count; i++)
        VECTOR_RELEASE(heap, alternatives->items[i]);
    VECTOR_RELEASE(heap, *alternatives);
}

/* Follows each of `bodies` by each of `goals`. */
static void multiply(Parser *parser, Alternatives *bodies, Alternatives goals) {
    size_t count = bodies->count;
    for (size_t j = 1; j < goals.count; j++) {
        for (size_t i = 0; i < count; i++) {
            FormulaList body = {0};
            append_goals(parser, &body, bodies->items[i]);
            append_goals(parser, &body, goals.items[j]);
            VECTOR_PUSH(parser->heap, *bodies, body);
        }
    }
    for (size_t i = 0; i < count; i++)
        append_goals(parser, &bodies->items[i], goals.items[0]);
}

static size_t larger(size_t left, size_t right) {
    return left > right ? left : right;
}

/* Copies multiply through negations and aggregates too, which hide their alternatives. */
static Alternatives parse_conjunction(Parser *parser) {
    size_t outer_copies = parser->copies;
    size_t copies = 1;
    Alternatives bodies = only(parser, NULL);
    do {
        Position position = parser_position(parser);
        parser->copies = 1;
        Alternatives goals = parse_goal(parser);
        copies = larger(copies * goals.count, parser->copies * bodies.count);
        check_alternatives(parser, larger(copies, bodies.count * goals.count), position);
        multiply(parser, &bodies, goals);
        release_alternatives(parser->heap, &goals);
    } while (parser_accept(parser, TOKEN_COMMA));
    parser->copies = larger(outer_copies, copies);
    return bodies;
}

/* body = goal {"," goal} {";" goal {"," goal}} */
Alternatives parse_body(Parser *parser) {
    Alternatives bodies = parse_conjunction(parser);
    while (parser_accept(parser, TOKEN_SEMICOLON)) {
        Position position = parser_position(parser);
        Alternatives more = parse_conjunction(parser);
        check_alternatives(parser, bodies.count + more.count, position);
        for (size_t i = 0; i < more.count; i++)
            VECTOR_PUSH(parser->heap, bodies, more.items[i]);
        VECTOR_RELEASE(parser->heap, more);
    }
    return bodies;
}

FormulaList parse_aggregate_body(Parser *parser) {
    Position position = parser_position(parser);
    if (token_is_name(parser->token))
        return only(parser, parse_body_atom(parser)).items[0];
    parser_expect(parser, TOKEN_OPEN_BRACE, "`{` or an atom");
    Alternatives bodies = parse_body(parser);
    parser_expect(parser, TOKEN_CLOSE_BRACE, "`,` or `}`");
    if (bodies.count > 1)
        fail_at(parser->heap->context, position,
                "an aggregate cannot range over alternatives; give them a predicate");
    return bodies.items[0];
}
