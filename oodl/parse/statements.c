/* Statements, blocks, and the expressions that hold them. */
#include "oodl/parse/reader.h"

enum {
    LONGEST_LOOK_AHEAD = 200 /* tokens */
};

static const char *const closers[] = {")", "}", ",", "else", "case", "yield", NULL};
static const char *const members[] = {"def", "class", "private", "@", NULL};
static const char *const assignments[] = {
    "=", "+=", "-=", "*=", "/=", "%=", "++=", "--=", "::=", ":+=", NULL};

static bool at_member(const OodlParser *reader) {
    return reader_at_any(reader, members) ||
           (reader_at(reader, "override") && reader_spells(reader, reader_peek(reader), "def"));
}

static bool at_statements_end(const OodlParser *reader) {
    return reader->token.kind == LEXEME_END || reader_is_offside(reader) ||
           reader_at_any(reader, closers) || at_member(reader);
}

static bool at_local_function(const OodlParser *reader) {
    return reader_at(reader, "def") && reader->layout && !reader_is_offside(reader) &&
           (!reader->token.starts_line || reader->token.indent > reader->method_indent);
}

ParseNode *read_statements(OodlParser *reader, ParseNode *block) {
    for (;;) {
        while (reader_accept(reader, ";"))
            continue;
        if (at_local_function(reader))
            node_add(reader, block, read_local_function(reader));
        else if (at_statements_end(reader))
            break;
        else
            node_add(reader, block, read_statement(reader));
    }
    if (reader_at(reader, "def") && !reader_is_offside(reader) && reader->layout)
        fail_at(reader->heap->context, reader_here(reader),
                "a function inside another must be indented further\nis a `}` missing before it?");
    return block;
}

/* block = function | "{" {stmt} "}" */
static ParseNode *read_braces(OodlParser *reader) {
    ParseNode *function = read_function_literal(reader);
    if (function)
        return function;
    ParseNode *block = node_create(reader, NODE_BLOCK);
    uint32_t margin = reader_open(reader, "{");
    read_statements(reader, block);
    reader_close(reader, "}", margin);
    return block;
}

static bool is_indented(const OodlParser *reader, uint32_t indent) {
    return reader->token.starts_line && reader->token.indent > indent;
}

static ParseNode *read_indented(OodlParser *reader) {
    uint32_t margin = reader->margin;
    reader->margin = reader->token.indent;
    ParseNode *block = read_statements(reader, node_create(reader, NODE_BLOCK));
    reader->margin = margin;
    if (block->children.count == 0)
        reader_fail_expecting(reader, "an expression");
    return block->children.count == 1 && block->children.items[0]->kind != NODE_DEFINE
               ? block->children.items[0]
               : block;
}

ParseNode *read_body(OodlParser *reader, uint32_t indent) {
    reader_descend(reader);
    ParseNode *body;
    if (reader_at(reader, "{"))
        body = read_braces(reader);
    else if (reader->layout && is_indented(reader, indent))
        body = read_indented(reader);
    else
        body = read_statement(reader);
    reader->depth--;
    return body;
}

/* Even the authors' syntax has no other use for statements that line up below a `def`. */
ParseNode *read_method_body(OodlParser *reader, uint32_t indent) {
    static const char *const statements[] = {"val", "var", "if", "while", NULL};
    if (reader->layout || reader_at(reader, "{") || !is_indented(reader, indent))
        return read_body(reader, indent);
    uint32_t column = reader->token.indent;
    ParseNode *body = node_create(reader, NODE_BLOCK);
    do {
        reader->layout |= reader_at_any(reader, statements);
        uint32_t margin = reader->margin;
        reader->margin = reader->layout ? column : margin;
        node_add(reader, body, read_statement(reader));
        reader->margin = margin;
    } while (
        (reader_accept(reader, ";") && !reader->token.starts_line && !at_statements_end(reader)) ||
        (reader->token.starts_line && reader->token.indent == column &&
         !at_statements_end(reader)));
    reader->layout = false;
    return body;
}

/* Whether `word` ends the condition that starts here, on its line. */
static bool condition_ends_with(const OodlParser *reader, const char *word) {
    int depth = 0;
    Lexeme previous = reader->token;
    for (size_t i = 0; reader->layout && i < LONGEST_LOOK_AHEAD; i++) {
        depth += reader_spells(reader, previous, "(") - reader_spells(reader, previous, ")");
        Lexeme token = lexeme_after(reader->source, previous, false);
        bool operand_ends = previous.kind != LEXEME_FIXED || reader_spells(reader, previous, ")");
        if (token.kind == LEXEME_END || token.starts_line || depth < 0)
            return false;
        if (depth == 0 && operand_ends && token.kind != LEXEME_FIXED)
            return reader_spells(reader, token, word) &&
                   !reader_spells(reader, lexeme_after(reader->source, token, false), ".");
        if (depth == 0 && (reader_spells(reader, token, "if") || reader_spells(reader, token, "{")))
            return false;
        previous = token;
    }
    return false;
}

/* A condition in parentheses, or before `word`, and the body that it guards. */
static ParseNode *read_guarded(OodlParser *reader, ParseNodeKind kind, const char *word) {
    ParseNode *node = node_create(reader, kind);
    uint32_t indent = reader->token.indent;
    reader_advance(reader);
    bool bare = reader->layout && (!reader_at(reader, "(") || condition_ends_with(reader, word));
    uint32_t margin = bare ? reader->margin : reader_open(reader, "(");
    node_add(reader, node, read_expression(reader));
    if (bare)
        reader_expect(reader, word);
    else
        reader_close(reader, ")", margin);
    node_add(reader, node, read_body(reader, indent));
    return node;
}

/* if = "if" "(" expr ")" body [[";"] "else" body] */
static ParseNode *read_if(OodlParser *reader) {
    ParseNode *node = read_guarded(reader, NODE_IF, "then");
    if (reader_at(reader, ";") && reader_spells(reader, reader_peek(reader), "else"))
        reader_advance(reader);
    uint32_t indent = reader->token.indent;
    if (!reader_is_offside(reader) && reader_accept(reader, "else"))
        node_add(reader, node, read_body(reader, indent));
    return node;
}

/* A type after the whole pattern of a definition is declared, not tested. */
static ParseNode *start_definition(OodlParser *reader, ParseNode *pattern) {
    ParseNode *definition = node_create(reader, NODE_DEFINE);
    definition->position = pattern->position;
    definition->type = pattern->kind == NODE_TYPED ? pattern->type : NULL;
    node_add(reader, definition, definition->type ? pattern->children.items[0] : pattern);
    reader_expect(reader, "=");
    return definition;
}

/* gen = "if" expr | pattern "<-" expr | pattern "=" expr */
static ParseNode *read_generator(OodlParser *reader) {
    ParseNode *node = node_create(reader, NODE_GUARD);
    if (!reader_accept(reader, "if")) {
        ParseNode *pattern = read_pattern(reader);
        if (reader_at(reader, "=")) {
            node = start_definition(reader, pattern);
        } else {
            node->kind = NODE_GENERATOR;
            node_add(reader, node, pattern);
            reader_expect(reader, "<-");
        }
    }
    node_add(reader, node, read_range(reader));
    return node;
}

/* Whether the `(` here starts a tuple pattern rather than all the generators. */
static bool at_tuple_pattern(const OodlParser *reader) {
    Lexeme token = reader->token;
    for (int depth = 1; depth > 0 && token.kind != LEXEME_END;) {
        token = lexeme_after(reader->source, token, false);
        if (reader_spells(reader, token, "<-"))
            return false;
        depth += reader_spells(reader, token, "(") - reader_spells(reader, token, ")");
    }
    return reader_spells(reader, lexeme_after(reader->source, token, false), "<-");
}

static bool at_generator_of_do(const OodlParser *reader) {
    return reader_at(reader, "do") && reader_spells(reader, reader_peek(reader), "<-");
}

static void read_generators(OodlParser *reader, ParseNode *loop) {
    static const char *const ends[] = {")", "}", "yield", "do", NULL};
    do
        node_add(reader, loop, read_generator(reader));
    while ((reader_accept(reader, ";") || reader_at(reader, "if") || reader->token.starts_line) &&
           (!reader_at_any(reader, ends) || at_generator_of_do(reader)));
}

/* for = "for" "(" gen {[";"] gen} ")" ["yield" | "do"] body
 * Braces, or nothing, may stand for the parentheses. */
static ParseNode *read_for(OodlParser *reader) {
    ParseNode *node = node_create(reader, NODE_FOR);
    uint32_t indent = reader->token.indent;
    reader_advance(reader);
    bool braces = reader_at(reader, "{");
    bool bare = reader->layout && !braces && (!reader_at(reader, "(") || at_tuple_pattern(reader));
    uint32_t margin = bare ? reader->margin : reader_open(reader, braces ? "{" : "(");
    read_generators(reader, node);
    if (!bare)
        reader_close(reader, braces ? "}" : ")", margin);
    if (node->children.items[0]->kind != NODE_GENERATOR)
        fail_at(reader->heap->context, node->children.items[0]->position,
                "a `for` starts with a generator, as in `x <- set`");
    if (reader->token.starts_line && (reader_at(reader, "yield") || reader_at(reader, "do")))
        indent = reader->token.indent;
    node->yields = reader_accept(reader, "yield");
    if (!node->yields && !(reader->layout && reader_accept(reader, "do")) && bare)
        reader_fail_expecting(reader, "`yield` or `do`");
    node_add(reader, node, read_body(reader, indent));
    return node;
}

/* Where layout matters, a Unit method's `return` ends with its line unless the next is indented.
 * Elsewhere it does before an `if` or an assignment. */
static ParseNode *read_return(OodlParser *reader) {
    static const char *const statements[] = {";", "val", "var", "return", NULL};
    ParseNode *node = node_create(reader, NODE_RETURN);
    uint32_t indent = reader->token.indent;
    reader_advance(reader);
    bool line_ends = reader->returns_unit && reader->token.starts_line &&
                     (reader->layout ? !is_indented(reader, indent) : reader_at(reader, "if"));
    if (line_ends || at_statements_end(reader) || reader_at_any(reader, statements))
        return node;
    Lexeme start = reader->token;
    ParseNode *value = read_expression(reader);
    if (start.starts_line && start.kind == LEXEME_NAME && reader_at_any(reader, assignments))
        reader->token = start;
    else
        node_add(reader, node, value);
    return node;
}

/* `throw` is no reserved word: it is one only before an operand on its line. */
static bool at_throw(const OodlParser *reader) {
    static const char *const infixes[] = {"to", "until", "then", "do", "into", "project"};
    if (!reader_at(reader, "throw"))
        return false;
    Lexeme next = reader_peek(reader);
    for (size_t i = 0; i < COUNT_OF(infixes); i++)
        if (reader_spells(reader, next, infixes[i]))
            return false;
    return !next.starts_line && !name_map_get(&reader->locals, "throw", strlen("throw")) &&
           (next.kind == LEXEME_NAME || next.kind == LEXEME_STRING ||
            reader_spells(reader, next, "new"));
}

/* throw = "throw" expr | "???" */
static ParseNode *read_throw(OodlParser *reader) {
    static const char missing[] = "an implementation is missing";
    ParseNode *node = node_create(reader, NODE_THROW);
    ParseNode *message = node_create(reader, NODE_CONSTANT);
    if (reader_take(reader)[0] == '?')
        message->value = value_string(reader->syntax->values, missing, strlen(missing));
    else
        message = read_expression(reader);
    node_add(reader, node, message);
    return node;
}

ParseNode *read_control(OodlParser *reader) {
    if (at_throw(reader) || reader_at(reader, "???"))
        return read_throw(reader);
    if (reader_at(reader, "if"))
        return read_if(reader);
    if (reader_at(reader, "for"))
        return read_for(reader);
    if (reader_at(reader, "return"))
        return read_return(reader);
    if (reader_at(reader, "{"))
        return read_braces(reader);
    if (reader_at(reader, "while") &&
        (reader->layout || reader_spells(reader, reader_peek(reader), "(")))
        return read_guarded(reader, NODE_WHILE, "do");
    return NULL;
}

/* case = "case" pattern ["if" expr] "=>" {stmt} */
static ParseNode *read_case(OodlParser *reader) {
    ParseNode *node = node_create(reader, NODE_CASE);
    uint32_t margin = reader->margin;
    uint32_t indent = reader->token.indent;
    reader_expect(reader, "case");
    uint32_t case_brackets = reader->case_brackets;
    reader->case_brackets = reader->brackets + 1;
    node_add(reader, node, read_pattern(reader));
    ParseNode *guard = reader_accept(reader, "if") ? read_expression(reader) : NULL;
    reader->case_brackets = case_brackets;
    reader_expect(reader, "=>");
    if (margin > 0)
        reader->margin = indent + 1;
    node_add(reader, node, read_statements(reader, node_create(reader, NODE_BLOCK)));
    reader->margin = margin;
    if (guard)
        node_add(reader, node, guard);
    return node;
}

static bool at_case(const OodlParser *reader) {
    Lexeme next = reader_peek(reader);
    return reader_at(reader, "case") && !reader_is_offside(reader) &&
           !reader_spells(reader, next, "class") && !reader_spells(reader, next, "object");
}

/* cases = "{" case {case} "}", or indented */
ParseNode *read_cases(OodlParser *reader, ParseNode *match) {
    reader_descend(reader);
    bool braces = reader_at(reader, "{");
    uint32_t margin = braces ? reader_open(reader, "{") : reader->margin;
    if (!braces)
        reader->margin = reader->token.indent;
    do
        node_add(reader, match, read_case(reader));
    while (at_case(reader));
    if (braces)
        reader_close(reader, "}", margin);
    reader->margin = margin;
    reader->depth--;
    return match;
}

ParseNode *read_value(OodlParser *reader, uint32_t indent) {
    return reader->layout && is_indented(reader, indent) ? read_body(reader, indent)
                                                         : read_expression(reader);
}

/* stmt = ("val" | "var") pattern "=" expr | expr [[binop] "=" expr] */
ParseNode *read_statement(OodlParser *reader) {
    uint32_t indent = reader->token.indent;
    bool mutable = reader_accept(reader, "var");
    if (mutable || reader_accept(reader, "val")) {
        ParseNode *definition = start_definition(reader, read_pattern(reader));
        definition->mutable = mutable;
        node_add(reader, definition, read_value(reader, indent));
        return definition;
    }
    return finish_assignment(reader, read_expression(reader), indent);
}

ParseNode *finish_assignment(OodlParser *reader, ParseNode *target, uint32_t indent) {
    if (!reader_at_any(reader, assignments))
        return target;
    ParseNode *assignment = node_create(reader, NODE_ASSIGN);
    assignment->name = reader_take(reader);
    node_add(reader, assignment, target);
    node_add(reader, assignment, read_value(reader, indent));
    return assignment;
}
