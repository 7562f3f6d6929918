/* Terms. A ground tuple, constructor or set becomes one constant at once. */
#include <math.h>
#include <string.h>

#include "base/value/number.h"
#include "base/value/text.h"
#include "datalog/functions/functions.h"
#include "datalog/parse/internal.h"

static Term *constant_term(Parser *parser, Position position, Value value) {
    Term *term = term_create(parser->heap, TERM_CONSTANT, position);
    term->value = value;
    return term;
}

static Term *fold(Parser *parser, Term *term) {
    return parser->block ? term : term_fold(parser->heap, parser->syntax->values, term);
}

/* With the minus sign before it, if `negative`. */
static Term *parse_number(Parser *parser, Position position, bool negative) {
    Token token = parser_advance(parser);
    Text *digits = &parser->unquoted;
    digits->length = 0;
    text_append(digits, "-", negative);
    text_append(digits, parser->source->text + token.start, token.end - token.start);
    ValueStore *values = parser->syntax->values;
    if (token.kind == TOKEN_INTEGER)
        return constant_term(parser, position,
                             value_integer_from_text(values, digits->bytes, digits->length));
    Value number = value_parse_float(values, digits->bytes, digits->length);
    if (number == NO_VALUE)
        fail_at(parser->heap->context, position, "this number is too large for a float");
    return constant_term(parser, position, number);
}

/* list = [term {"," term}] close */
static void parse_list(Parser *parser, Term *term, TokenKind close) {
    if (parser_accept(parser, close))
        return;
    do {
        Term *argument = parse_term(parser);
        VECTOR_PUSH(parser->heap, term->arguments, argument);
    } while (parser_accept(parser, TOKEN_COMMA));
    parser_expect(parser, close, close == TOKEN_CLOSE ? "`,` or `)`" : "`,` or `}`");
}

/* "(" term ")" | "(" term "," ")" | "(" list */
static Term *parse_parenthesised(Parser *parser) {
    Position position = parser_position(parser);
    parser_advance(parser);
    Term *first = parser->token.kind == TOKEN_CLOSE ? NULL : parse_term(parser);
    if (first && parser_accept(parser, TOKEN_CLOSE))
        return first;
    Term *tuple = term_create(parser->heap, TERM_COMPOUND, position);
    tuple->name = "";
    if (first) {
        VECTOR_PUSH(parser->heap, tuple->arguments, first);
        parser_expect(parser, TOKEN_COMMA, "`,` or `)`");
    }
    parse_list(parser, tuple, TOKEN_CLOSE);
    return fold(parser, tuple);
}

static Term *parse_set(Parser *parser) {
    Term *set = term_create(parser->heap, TERM_SET, parser_position(parser));
    parser_advance(parser);
    parse_list(parser, set, TOKEN_CLOSE_BRACE);
    return fold(parser, set);
}

/* A function or a constructor. */
static Term *parse_application(Parser *parser) {
    Term *term = term_create(parser->heap, TERM_COMPOUND, parser_position(parser));
    bool bare = parser->token.kind == TOKEN_WORD;
    term->name = parser_take_name(parser, "a name");
    if (parser_accept(parser, TOKEN_OPEN))
        parse_list(parser, term, TOKEN_CLOSE);
    bool is_nan = strcmp(term->name, "nan") == 0;
    if (bare && !parser->block && !term->arguments.count &&
        (is_nan || strcmp(term->name, "inf") == 0))
        return constant_term(parser, term->position,
                             value_float(parser->syntax->values, is_nan ? NAN : INFINITY));
    const Function *function = bare ? function_find(parser->syntax->extensions, term->name,
                                                    (uint32_t)term->arguments.count)
                                    : NULL;
    if (function && function->public.kind != OODDL_FUNCTION_TEST) {
        term->kind = TERM_FUNCTION;
        return term;
    }
    if (bare && parser->after_is)
        fail_at(parser->heap->context, term->position, "unknown function %s/%zu", term->name,
                term->arguments.count);
    return fold(parser, term);
}

/* It may be declared further on. */
static Term *parse_functor_call(Parser *parser) {
    Term *term = term_create(parser->heap, TERM_FUNCTION, parser_position(parser));
    if (parser->block)
        fail_at(parser->heap->context, term->position, "a rule set cannot call a functor");
    term->name = value_to_string(parser->syntax->values, parser_take_string(parser)).bytes;
    parser_advance(parser);
    parse_list(parser, term, TOKEN_CLOSE);
    return term;
}

static Term *parse_named(Parser *parser) {
    Position position = parser_position(parser);
    Token token = parser->token;
    if (token.kind == TOKEN_OBJECT || parser_after(parser, token).kind == TOKEN_OPEN)
        return parse_application(parser);
    if (token.kind != TOKEN_VARIABLE) {
        Term *constant = constant_term(parser, position, parser_take_string(parser));
        if (parser->block && token.kind == TOKEN_WORD)
            constant->name = value_to_string(parser->syntax->values, constant->value).bytes;
        return constant;
    }
    bool wildcard = parser_spells(parser, token, "_");
    Term *term = term_create(parser->heap, wildcard ? TERM_WILDCARD : TERM_VARIABLE, position);
    term->name = parser_take_name(parser, "a variable");
    return term;
}

static bool find_aggregate(const Parser *parser, Token token, ooddl_aggregate *aggregate) {
    if (token.kind != TOKEN_WORD)
        return false;
    for (*aggregate = OODDL_COUNT; *aggregate <= OODDL_COLLECT_UNDEFINED; ++*aggregate)
        if (parser_spells(parser, token, aggregate_name(*aggregate)))
            return true;
    *aggregate = OODDL_COUNT;
    return parser_spells(parser, token, TENTATIVE_COUNT);
}

static const char *operator_at(const Parser *parser, Token token, Precedence level) {
    if (level == PRECEDENCE_SUM)
        return token.kind == TOKEN_PLUS || token.kind == TOKEN_MINUS ? token.meaning : NULL;
    if (token.kind == TOKEN_STAR || token.kind == TOKEN_SLASH)
        return token.meaning;
    if (parser_spells(parser, token, "mod"))
        return "mod";
    return parser_spells(parser, token, "rem") ? "rem" : NULL;
}

static bool is_arithmetic(const Parser *parser, Token token) {
    return operator_at(parser, token, PRECEDENCE_SUM) ||
           operator_at(parser, token, PRECEDENCE_PRODUCT);
}

bool is_operator(const Parser *parser, Token token) {
    return token.kind == TOKEN_COMPARISON || parser_spells(parser, token, "is") ||
           is_arithmetic(parser, token);
}

bool starts_operand(const Parser *parser, Token token) {
    return (token_is_name(token) && !is_operator(parser, token)) || token.kind == TOKEN_OBJECT ||
           token.kind == TOKEN_INTEGER || token.kind == TOKEN_FLOAT ||
           token.kind == TOKEN_OPEN_BRACE || token.kind == TOKEN_FUNCTOR;
}

/* `min(A, B)` is a function, and `min (A, B) : { ... }` an aggregate: the colon tells. It
 * also tells whether `is`, `mod` or `rem` is an operator or a name. */
bool starts_aggregate(const Parser *parser) {
    ooddl_aggregate aggregate;
    if (!find_aggregate(parser, parser->token, &aggregate))
        return false;
    Token token = parser_after(parser, parser->token);
    if (starts_operand(parser, token))
        return true;
    while (!find_aggregate(parser, token, &aggregate)) {
        if (token.kind == TOKEN_OPEN || token.kind == TOKEN_OPEN_BRACE)
            token = parser_after_group(parser, token);
        else if (starts_operand(parser, token) || is_arithmetic(parser, token) ||
                 parser_spells(parser, token, "is"))
            token = parser_after(parser, token);
        else
            break;
    }
    return token.kind == TOKEN_COLON;
}

/* aggregate = name [term] ":" ("{" body "}" | atom) */
static Term *parse_aggregate(Parser *parser) {
    Term *term = term_create(parser->heap, TERM_AGGREGATE, parser_position(parser));
    term->tentative = parser_spells(parser, parser->token, TENTATIVE_COUNT);
    find_aggregate(parser, parser_advance(parser), &term->aggregate);
    bool after_is = parser->after_is;
    parser->after_is = false;
    if (term->aggregate != OODDL_COUNT) {
        Term *operand = parse_term(parser);
        VECTOR_PUSH(parser->heap, term->arguments, operand);
    }
    parser_expect(parser, TOKEN_COLON,
                  term->aggregate == OODDL_COUNT ? "`:`, as count takes no operand" : "`:`");
    term->body = parse_aggregate_body(parser);
    parser->after_is = after_is;
    return term;
}

static Term *parse_operand(Parser *parser);

static Term *parse_negative(Parser *parser) {
    Position position = parser_position(parser);
    parser_advance(parser);
    if (parser->token.kind == TOKEN_INTEGER || parser->token.kind == TOKEN_FLOAT)
        return parse_number(parser, position, true);
    Term *operand = parse_operand(parser);
    ValueStore *values = parser->syntax->values;
    if (operand->kind == TERM_CONSTANT && value_kind(values, operand->value) == OODDL_FLOAT)
        return constant_term(parser, position, number_negate(values, operand->value));
    Term *term = term_create(parser->heap, TERM_FUNCTION, position);
    term->name = "-";
    VECTOR_PUSH(parser->heap, term->arguments, operand);
    return term;
}

static Term *parse_primary(Parser *parser) {
    switch (parser->token.kind) {
    case TOKEN_INTEGER:
    case TOKEN_FLOAT:
        return parse_number(parser, parser_position(parser), false);
    case TOKEN_MINUS:
        return parse_negative(parser);
    case TOKEN_OPEN:
        return parse_parenthesised(parser);
    case TOKEN_OPEN_BRACE:
        return parse_set(parser);
    case TOKEN_WORD:
    case TOKEN_VARIABLE:
    case TOKEN_QUOTED:
    case TOKEN_OBJECT:
        return starts_aggregate(parser) ? parse_aggregate(parser) : parse_named(parser);
    case TOKEN_FUNCTOR:
        return parse_functor_call(parser);
    case TOKEN_OPEN_BRACKET:
        fail_at(parser->heap->context, parser_position(parser),
                "syntax error: there are no lists; use a tuple, a set or a constructor");
    default:
        parser_fail_expecting(parser, "a term");
    }
}

static Term *parse_operand(Parser *parser) {
    parser_descend(parser);
    Term *term = parse_primary(parser);
    parser->depth--;
    return term;
}

/* The lexer skips `//` as a comment, but after an operand of `is` it is Prolog's division. */
static void recover_division(Parser *parser) {
    const char *text = parser->source->text;
    uint32_t start = parser->consumed + (uint32_t)strspn(text + parser->consumed, " \t");
    if (text[start] == '/' && text[start + 1] == '/')
        parser->token = (Token){TOKEN_SLASH, start, start + 2, "/"};
}

static Term *parse_chain(Parser *parser, Precedence level) {
    uint32_t deepest = parser->deepest;
    parser->deepest = parser->depth;
    Term *term = NULL;
    for (Term *parent = NULL;;) {
        Term *operand = level == PRECEDENCE_SUM ? parse_chain(parser, PRECEDENCE_PRODUCT)
                                                : parse_operand(parser);
        if (parent) {
            VECTOR_PUSH(parser->heap, parent->arguments, term);
            VECTOR_PUSH(parser->heap, parent->arguments, operand);
            /* All that came before now lies one level deeper. */
            parser_check_depth(parser, ++parser->deepest);
        }
        term = parent ? parent : operand;
        if (parser->after_is)
            recover_division(parser);
        const char *name = operator_at(parser, parser->token, level);
        if (!name)
            break;
        parent = term_create(parser->heap, TERM_FUNCTION, parser_position(parser));
        parent->name = name;
        parser_advance(parser);
    }
    if (parser->deepest < deepest)
        parser->deepest = deepest;
    return term;
}

Term *parse_term(Parser *parser) {
    return parse_chain(parser, PRECEDENCE_SUM);
}
