/* Types, patterns and expressions. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "oodl/parse/reader.h"

/* "(" item,* ")"; a single item stands for itself. */
static ParseNode *read_parenthesized(OodlParser *reader, ParseNode *(*read_item)(OodlParser *)) {
    ParseNode *tuple = node_create(reader, NODE_TUPLE);
    uint32_t margin = reader_open(reader, "(");
    if (!reader_at(reader, ")")) {
        do
            node_add(reader, tuple, read_item(reader));
        while (reader_accept(reader, ","));
    }
    reader_close(reader, ")", margin);
    if (tuple->children.count != 1)
        return tuple;
    tuple->children.items[0]->parenthesized = true;
    return tuple->children.items[0];
}

/* targs = "[" type,* "]" */
static ParseNodeList read_type_arguments(OodlParser *reader) {
    ParseNodeList types = {0};
    if (!reader_accept(reader, "["))
        return types;
    uint32_t case_brackets = reader->case_brackets;
    reader->case_brackets = 0;
    if (!reader_at(reader, "]")) {
        do
            VECTOR_PUSH(reader->heap, types, read_type(reader));
        while (reader_accept(reader, ","));
    }
    reader->case_brackets = case_brackets;
    reader_expect(reader, "]");
    return types;
}

/* simple type = qname [targs] | "(" type,* ")" */
ParseNode *read_simple_type(OodlParser *reader) {
    reader_descend(reader);
    ParseNode *type;
    if (reader_at(reader, "(")) {
        type = read_parenthesized(reader, read_type);
    } else {
        type = node_create(reader, NODE_NAME);
        type->name = reader_take_dotted_name(reader, "a type");
        type->type_arguments = read_type_arguments(reader);
    }
    reader->depth--;
    return type;
}

/* Whether a `=>` here would end the head of a `case`. */
static bool in_case_head(const OodlParser *reader) {
    return reader->case_brackets == reader->brackets + 1;
}

/* type = simple type ["=>" type] */
ParseNode *read_type(OodlParser *reader) {
    ParseNode *first = read_simple_type(reader);
    if (in_case_head(reader) || !reader_accept(reader, "=>"))
        return first;
    ParseNode *function = node_at(reader, NODE_FUNCTION_TYPE, first, "=>");
    bool is_list = first->kind == NODE_TUPLE && !first->parenthesized;
    for (size_t i = 0; i < (is_list ? first->children.count : 1); i++)
        node_add(reader, function, is_list ? first->children.items[i] : first);
    reader_descend(reader);
    node_add(reader, function, read_type(reader));
    reader->depth--;
    return function;
}

static Value read_number(OodlParser *reader, bool negative) {
    ValueStore *values = reader->syntax->values;
    Position position = reader_here(reader);
    bool integer = reader->token.kind == LEXEME_INTEGER;
    Lexeme next = reader_peek(reader);
    if (next.kind == LEXEME_NAME && !next.spaced)
        fail_at(reader->heap->context, position, "a number is digits, or digits.digits");
    const char *digits = reader_take(reader);
    size_t length = strlen(digits);
    char *text = heap_allocate(reader->heap, length + 2);
    text[0] = '-';
    memcpy(text + negative, digits, length + 1);
    if (integer)
        return value_integer_from_text(values, text, length + negative);
    double number = strtod(text, NULL);
    if (isinf(number))
        fail_at(reader->heap->context, position, "this number is too large for a Double");
    return value_float(values, number);
}

static bool is_number(Lexeme token) {
    return token.kind == LEXEME_INTEGER || token.kind == LEXEME_DOUBLE;
}

/* Null if there is none here. */
static ParseNode *read_literal(OodlParser *reader) {
    static const char *const keywords[] = {"true", "false", "null", NULL};
    Lexeme token = reader->token;
    bool negative = reader_at(reader, "-") && is_number(reader_peek(reader));
    if (reader_at_any(reader, keywords)) {
        ParseNode *keyword = node_create(reader, NODE_KEYWORD);
        keyword->name = reader_take(reader);
        return keyword;
    }
    if (!negative && !is_number(token) && token.kind != LEXEME_STRING)
        return NULL;
    ParseNode *constant = node_create(reader, NODE_CONSTANT);
    if (negative || token.kind == LEXEME_STRING)
        reader_advance(reader);
    constant->value =
        token.kind == LEXEME_STRING
            ? value_string(reader->syntax->values, reader->source->text + token.start + 1,
                           token.end - token.start - 2)
            : read_number(reader, negative);
    return constant;
}

static ParseNode *read_named_pattern(OodlParser *reader) {
    ParseNode *name = node_create(reader, NODE_NAME);
    name->name = reader_take_dotted_name(reader, "a name or a pattern");
    if (!reader_at(reader, "(")) {
        reader_declare_local(reader, name->name);
        return name;
    }
    ParseNode *pattern = node_create(reader, NODE_APPLY);
    pattern->position = name->position;
    node_add(reader, pattern, name);
    uint32_t margin = reader_open(reader, "(");
    if (!reader_at(reader, ")")) {
        do
            node_add(reader, pattern, read_pattern(reader));
        while (reader_accept(reader, ","));
    }
    reader_close(reader, ")", margin);
    return pattern;
}

static bool at_backquote(const OodlParser *reader) {
    return reader->source->text[reader->token.start] == '`';
}

/* Like any other expression in a pattern, it matches its value. */
static ParseNode *read_quoted_name(OodlParser *reader) {
    reader_advance(reader);
    ParseNode *name = node_create(reader, NODE_NAME);
    name->name = reader_take_name(reader, "a name");
    if (!at_backquote(reader))
        reader_fail_expecting(reader, "a closing backquote");
    reader_advance(reader);
    return node_over(reader, NODE_BLOCK, NULL, name, NULL);
}

/* simple = (literal | "`" id "`" | id ["(" pattern,* ")"] | "(" pattern,* ")") [":" type] */
static ParseNode *read_simple_pattern(OodlParser *reader) {
    ParseNode *pattern = at_backquote(reader) ? read_quoted_name(reader) : read_literal(reader);
    if (!pattern)
        pattern = reader_at(reader, "(") ? read_parenthesized(reader, read_pattern)
                                         : read_named_pattern(reader);
    if (!reader_accept(reader, ":"))
        return pattern;
    ParseNode *typed = node_create(reader, NODE_TYPED);
    typed->position = pattern->position;
    node_add(reader, typed, pattern);
    typed->type = read_type(reader);
    return typed;
}

static ParseNode *start_binary(OodlParser *reader, ParseNode *left) {
    ParseNode *binary = node_create(reader, NODE_BINARY);
    binary->name = reader_take(reader);
    node_add(reader, binary, left);
    return binary;
}

/* bound = [id "@"] simple */
static ParseNode *read_bound_pattern(OodlParser *reader) {
    ParseNode *pattern = read_simple_pattern(reader);
    if (pattern->kind == NODE_NAME && reader_at(reader, "@")) {
        pattern = start_binary(reader, pattern);
        node_add(reader, pattern, read_simple_pattern(reader));
    }
    return pattern;
}

/* cons = bound ["::" cons] */
static ParseNode *read_cons_pattern(OodlParser *reader) {
    reader_descend(reader);
    ParseNode *pattern = read_bound_pattern(reader);
    if (reader_at(reader, "::")) {
        pattern = start_binary(reader, pattern);
        node_add(reader, pattern, read_cons_pattern(reader));
    }
    reader->depth--;
    return pattern;
}

/* pattern = cons {"|" cons} */
ParseNode *read_pattern(OodlParser *reader) {
    ParseNode *pattern = read_cons_pattern(reader);
    while (reader_at(reader, "|")) {
        pattern = start_binary(reader, pattern);
        node_add(reader, pattern, read_cons_pattern(reader));
    }
    return pattern;
}

/* range = expr [("to" | "until") expr], where no statement can follow */
ParseNode *read_range(OodlParser *reader) {
    ParseNode *node = read_expression(reader);
    if (reader->token.starts_line || !(reader_at(reader, "to") || reader_at(reader, "until")))
        return node;
    node = start_binary(reader, node);
    node_add(reader, node, read_expression(reader));
    return node;
}

/* Whether parameters and `=>` follow. */
static bool starts_lambda(const OodlParser *reader, Lexeme token) {
    if (reader_spells(reader, token, "(")) {
        do
            token = lexeme_after(reader->source, token, false);
        while (token.kind == LEXEME_NAME || reader_spells(reader, token, ","));
        if (!reader_spells(reader, token, ")") && !reader_spells(reader, token, ":"))
            return false;
        for (int depth = !reader_spells(reader, token, ")");
             depth > 0 && token.kind != LEXEME_END;) {
            token = lexeme_after(reader->source, token, false);
            depth += reader_spells(reader, token, "(") - reader_spells(reader, token, ")");
        }
    } else if (token.kind != LEXEME_NAME) {
        return false;
    }
    return reader_spells(reader, lexeme_after(reader->source, token, false), "=>");
}

/* ascribed = range [":" type] */
static ParseNode *read_ascribed(OodlParser *reader) {
    ParseNode *node = read_range(reader);
    if (!reader_accept(reader, ":"))
        return node;
    node = node_over(reader, NODE_TYPED, NULL, node, NULL);
    node->type = read_type(reader);
    return node;
}

/* lambda = pattern "=>" body */
static ParseNode *read_lambda(OodlParser *reader) {
    ParseNode *lambda = node_create(reader, NODE_LAMBDA);
    uint32_t indent = reader->token.indent;
    node_add(reader, lambda, read_pattern(reader));
    reader_expect(reader, "=>");
    node_add(reader, lambda, read_body(reader, indent));
    return lambda;
}

static ParseNode *read_argument(OodlParser *reader) {
    uint32_t indent = reader->token.indent;
    if (reader->token.kind != LEXEME_NAME || !reader_spells(reader, reader_peek(reader), "="))
        return finish_assignment(reader, read_ascribed(reader), indent);
    ParseNode *argument = node_create(reader, NODE_NAMED_ARGUMENT);
    argument->name = reader_take(reader);
    reader_advance(reader);
    node_add(reader, argument, read_expression(reader));
    return argument;
}

/* args = "(" ([id "="] expr),* ")" */
void read_arguments(OodlParser *reader, ParseNode *call) {
    uint32_t margin = reader_open(reader, "(");
    if (!reader_at(reader, ")")) {
        do
            node_add(reader, call, read_argument(reader));
        while (reader_accept(reader, ",") && !reader_at(reader, ")"));
    }
    if (!reader_at(reader, ")"))
        reader_fail_expecting(reader, "`,` or `)`");
    reader_close(reader, ")", margin);
}

/* Whether a `(` here continues something that began on a line of `indent`. */
static bool at_arguments(const OodlParser *reader, uint32_t indent) {
    Lexeme token = reader->token;
    return reader_at(reader, "(") &&
           !(reader->layout && token.starts_line && token.indent <= indent);
}

static ParseNode *read_application(OodlParser *reader, ParseNode *callee) {
    ParseNode *call = node_create(reader, NODE_APPLY);
    call->position = callee->position;
    node_add(reader, call, callee);
    read_arguments(reader, call);
    return call;
}

static bool at_function_literal(const OodlParser *reader) {
    return reader_at(reader, "{") && (reader_spells(reader, reader_peek(reader), "case") ||
                                      starts_lambda(reader, reader_peek(reader)));
}

static bool at_function_block(const OodlParser *reader) {
    return reader_at(reader, "{") && !reader->token.starts_line &&
           (at_function_literal(reader) || reader_spells(reader, reader_peek(reader), "_"));
}

/* function = "{" (case {case} | pattern "=>" {stmt} | expr) "}" */
static ParseNode *read_function_block(OodlParser *reader) {
    ParseNode *lambda = node_create(reader, NODE_LAMBDA);
    if (reader_spells(reader, reader_peek(reader), "case")) {
        ParseNode *argument = node_at(reader, NODE_NAME, lambda, "(argument)");
        node_add(reader, lambda, argument);
        node_add(reader, lambda,
                 read_cases(reader, node_over(reader, NODE_MATCH, NULL, argument, NULL)));
        return lambda;
    }
    uint32_t margin = reader_open(reader, "{");
    if (starts_lambda(reader, reader->token)) {
        node_add(reader, lambda, read_pattern(reader));
        reader_expect(reader, "=>");
        node_add(reader, lambda, read_statements(reader, node_create(reader, NODE_BLOCK)));
    } else {
        lambda = read_expression(reader);
    }
    reader_close(reader, "}", margin);
    return lambda;
}

ParseNode *read_function_literal(OodlParser *reader) {
    return at_function_literal(reader) ? read_function_block(reader) : NULL;
}

/* After a variable, a `(` that stands apart starts a new statement. */
static ParseNode *read_name(OodlParser *reader) {
    ParseNode *name = node_create(reader, NODE_NAME);
    name->name = reader_take_name(reader, "an expression");
    name->type_arguments = read_type_arguments(reader);
    bool local = name_map_get(&reader->locals, name->name, strlen(name->name)) ||
                 strcmp(name->name, "this") == 0;
    bool sure = name->type_arguments.count > 0 || strcmp(name->name, "Set") == 0;
    bool calls = !reader->token.spaced || (!local && (sure || !reader->token.starts_line));
    return calls && reader_at(reader, "(") ? read_application(reader, name) : name;
}

static ParseNode *read_new(OodlParser *reader) {
    ParseNode *node = node_create(reader, NODE_NEW);
    uint32_t indent = reader->token.indent;
    reader_advance(reader);
    if (reader->token.kind != LEXEME_NAME)
        reader_fail_expecting(reader, "a class");
    node->type = read_simple_type(reader);
    if (at_arguments(reader, indent))
        read_arguments(reader, node);
    return node;
}

static ParseNode *read_primary(OodlParser *reader) {
    ParseNode *literal = read_literal(reader);
    literal = literal ? literal : read_interpolation(reader);
    if (literal)
        return literal;
    if (reader_at(reader, "("))
        return read_parenthesized(reader, read_ascribed);
    if (reader_at(reader, "new"))
        return read_new(reader);
    ParseNode *rules = read_rule_value(reader);
    return rules ? rules : finish_injection(reader, read_name(reader));
}

/* Without layout, `f(a)(b)` is two statements wherever it can be. */
static bool at_later_arguments(const OodlParser *reader, const ParseNode *callee) {
    if (!reader_at(reader, "(") || reader->token.spaced)
        return false;
    if (callee->kind != NODE_APPLY || callee->parenthesized)
        return callee->kind == NODE_LAMBDA;
    Lexeme next = reader_peek(reader);
    return reader->layout || (reader->parentheses & 1 && reader->margin == 0) ||
           starts_lambda(reader, next) || reader_spells(reader, next, "_");
}

/* postfix = primary {"." id [targs] [args] {args} [function]} */
static ParseNode *read_postfix(OodlParser *reader) {
    ParseNode *node = read_primary(reader);
    for (;;) {
        if (at_later_arguments(reader, node)) {
            node = read_application(reader, node);
            continue;
        }
        if (node->kind == NODE_NAME ? at_function_literal(reader) && !reader->token.starts_line
                                    : (node->kind == NODE_APPLY || node->kind == NODE_SELECT) &&
                                          at_function_block(reader))
            node = node_over(reader, NODE_APPLY, NULL, node, read_function_block(reader));
        if (!reader_accept(reader, "."))
            return node;
        ParseNode *select = node_create(reader, NODE_SELECT);
        uint32_t indent = reader->token.indent;
        node_add(reader, select, node);
        select->name = reader_take_name(reader, "the name of a field or method");
        select->type_arguments = read_type_arguments(reader);
        node = at_arguments(reader, indent) ? read_application(reader, select) : select;
    }
}

/* unary = ("-" | "!" | "fix") unary | control | postfix */
static ParseNode *read_unary(OodlParser *reader) {
    static const char *const prefixes[] = {"-", "--", "!", "fix", NULL};
    reader_descend(reader);
    ParseNode *node = read_control(reader);
    bool signed_number = reader_at(reader, "-") && is_number(reader_peek(reader));
    if (!node && !signed_number && reader_at_any(reader, prefixes)) {
        node = node_create(reader, reader_at(reader, "fix") ? NODE_FIX : NODE_UNARY);
        node->name = reader_take(reader);
        node_add(reader, node, read_unary(reader));
    }
    if (!node)
        node = read_postfix(reader);
    reader->depth--;
    return node;
}

/* From 1 for the loosest operator; 0 if there is none here. */
static int precedence(const OodlParser *reader) {
    static const char *const levels[][9] = {{"||"},
                                            {"&&"},
                                            {"==", "!=", "<", "<=", ">", ">=", "<-"},
                                            {"::", ":::", ":+"},
                                            {"+", "-", "++", "--", "|", "->", "<+>", "+:"},
                                            {"*", "/", "%", "&", "&~"}};
    for (size_t i = 0; i < COUNT_OF(levels); i++)
        if (reader_at_any(reader, levels[i]))
            return (int)i + 1;
    return 0;
}

/* Whether a `-` here is the sign of the next statement. */
static bool at_leading_sign(const OodlParser *reader, const ParseNode *left) {
    bool statement = left->kind == NODE_IF || left->kind == NODE_WHILE ||
                     left->kind == NODE_BLOCK || (left->kind == NODE_FOR && !left->yields);
    if (!reader_at(reader, "-"))
        return false;
    return (statement && !left->parenthesized) ||
           (reader->layout && reader->token.starts_line && !reader_peek(reader).spaced);
}

static ParseNode *read_binary(OodlParser *reader, int loosest) {
    ParseNode *left = read_unary(reader);
    for (;;) {
        int level = precedence(reader);
        if (level < loosest || at_leading_sign(reader, left))
            return left;
        if (reader_at(reader, "<-")) /* as in `x<-1` */
            reader->token.end--;
        left = start_binary(reader, left);
        reader_descend(reader);
        node_add(reader, left, read_binary(reader, level + !binds_right(left->name)));
        if (strcmp(left->name, "->") == 0)
            left->kind = NODE_TUPLE;
        reader->depth--;
    }
}

/* operation = unary {binop unary} */
ParseNode *read_operation(OodlParser *reader) {
    return read_binary(reader, 1);
}

/* expr = lambda | operation [projection] {"match" cases} */
ParseNode *read_expression(OodlParser *reader) {
    if (!in_case_head(reader) && starts_lambda(reader, reader->token))
        return read_lambda(reader);
    ParseNode *node = read_projection(reader, read_operation(reader));
    while (reader_at(reader, "match")) {
        ParseNode *match = node_create(reader, NODE_MATCH);
        node_add(reader, match, node);
        reader_advance(reader);
        node = read_cases(reader, match);
    }
    return node;
}
