/* Rule sets, and the phrases that work on them. None of their words is reserved: each counts only
 * where a name could not stand. */
#include <string.h>

#include "oodl/parse/reader.h"

static bool starts_block(const OodlParser *reader, Lexeme token) {
    static const char *const attribute[] = {"[", "wellfounded", "]"};
    if (reader_spells(reader, token, "{"))
        return true;
    for (size_t i = 0; i < COUNT_OF(attribute); i++) {
        if (!reader_spells(reader, token, attribute[i]))
            return false;
        token = lexeme_after(reader->source, token, false);
    }
    return reader_spells(reader, token, "{");
}

/* block = ["[" "wellfounded" "]"] "{" rules "}" */
static ParseNode *read_block(OodlParser *reader, ParseNode *node) {
    RuleBlock *block = NEW(reader->heap, RuleBlock);
    block->well_founded = reader_at(reader, "[");
    while (!reader_at(reader, "{"))
        reader_advance(reader);
    node->block = block;
    reader->token.end =
        (uint32_t)parse_rule_block(reader->syntax, reader->source, reader->token.start, block);
    reader_advance(reader);
    return node;
}

/* named = "rules" id block */
ParsedMethod *read_named_rules(OodlParser *reader) {
    if (!reader_at(reader, "rules"))
        return NULL;
    Lexeme name = reader_peek(reader);
    if (name.kind != LEXEME_NAME || name.starts_line ||
        !starts_block(reader, lexeme_after(reader->source, name, false)))
        return NULL;
    ParseNode *body = node_create(reader, NODE_RULES);
    reader_advance(reader);
    ParsedMethod *method = NEW(reader->heap, ParsedMethod);
    method->is_rule_set = true;
    method->position = reader_here(reader);
    method->name = reader_take(reader);
    method->body = read_block(reader, body);
    return method;
}

/* Whether the word stands here, with the start of its operand after it on the same line. */
static bool at_prefix(const OodlParser *reader, const char *word) {
    static const char *const infixes[] = {"to", "until", "then", "do", "into", "project"};
    if (!reader_at(reader, word))
        return false;
    Lexeme next = reader_peek(reader);
    for (size_t i = 0; i < COUNT_OF(infixes); i++)
        if (reader_spells(reader, next, infixes[i]))
            return false;
    return !next.starts_line && (next.kind == LEXEME_NAME || next.kind == LEXEME_INTEGER ||
                                 reader_spells(reader, next, "for"));
}

static bool in_parentheses(const OodlParser *reader) {
    return reader->parentheses & 1;
}

/* Whether `project` comes before the parentheses close or another `solve` starts. */
static bool projection_follows(const OodlParser *reader) {
    int depth = 0;
    for (Lexeme token = reader->token; depth >= 0 && token.kind != LEXEME_END;
         token = lexeme_after(reader->source, token, false)) {
        if (depth == 0 &&
            (reader_spells(reader, token, "project") || reader_spells(reader, token, "solve")))
            return reader_spells(reader, token, "project");
        depth += reader_spells(reader, token, "(") + reader_spells(reader, token, "{");
        depth -= reader_spells(reader, token, ")") + reader_spells(reader, token, "}");
    }
    return false;
}

/* After a value on its line, `project` is no operand, so any name after it is a predicate's. */
static bool at_projection(const OodlParser *reader) {
    if (reader->token.starts_line || !reader_at(reader, "project"))
        return at_prefix(reader, "project");
    Lexeme next = reader_peek(reader);
    return next.kind == LEXEME_NAME && !next.starts_line;
}

/* projection = "project" id {"," id} */
ParseNode *read_projection(OodlParser *reader, ParseNode *value) {
    if (!at_projection(reader) || reader_is_offside(reader))
        return value;
    ParseNode *node = node_create(reader, NODE_PROJECT);
    node_add(reader, node, value);
    reader_advance(reader);
    do {
        ParseNode *name = node_create(reader, NODE_NAME);
        name->name = reader_take_name(reader, "the name of a predicate");
        node_add(reader, node, name);
    } while (!in_parentheses(reader) && reader_accept(reader, ","));
    return node;
}

/* solve = "solve" operation {"," operation} [projection]
 * In parentheses a comma may also end it, and does unless a projection follows. */
static ParseNode *read_solve(OodlParser *reader) {
    ParseNode *node = node_create(reader, NODE_SOLVE);
    reader_advance(reader);
    node_add(reader, node, read_operation(reader));
    bool is_list =
        reader_at(reader, ",") && (!in_parentheses(reader) || projection_follows(reader));
    while (is_list && reader_accept(reader, ","))
        node_add(reader, node, read_operation(reader));
    return read_projection(reader, node);
}

/* inject = "inject" range "into" id */
static ParseNode *read_target(OodlParser *reader, ParseNode *set) {
    reader_expect(reader, "into");
    ParseNode *node = node_create(reader, NODE_INJECT);
    node->name = reader_take_name(reader, "the name of a predicate");
    node_add(reader, node, set);
    return node;
}

ParseNode *finish_injection(OodlParser *reader, ParseNode *call) {
    if (call->kind != NODE_APPLY || call->children.count != 2 || reader->token.starts_line ||
        !reader_at(reader, "into") || strcmp(call->children.items[0]->name, "inject") != 0)
        return call;
    return read_target(reader, call->children.items[1]);
}

/* Only `infer` takes one, as a query. */
static ParseNode *read_undefined(OodlParser *reader) {
    ParseNode *node = node_create(reader, NODE_UNARY);
    node->name = reader_take(reader);
    node_add(reader, node, read_range(reader));
    return node;
}

ParseNode *read_rule_value(OodlParser *reader) {
    if (in_parentheses(reader) && at_prefix(reader, "undefined") &&
        reader_peek(reader).kind == LEXEME_NAME)
        return read_undefined(reader);
    if (at_prefix(reader, "solve"))
        return read_solve(reader);
    if (at_prefix(reader, "inject")) {
        reader_advance(reader);
        return read_target(reader, read_range(reader));
    }
    if (!reader_at(reader, "rules") || reader_peek(reader).starts_line ||
        !starts_block(reader, reader_peek(reader)))
        return NULL;
    ParseNode *node = node_create(reader, NODE_RULES);
    reader_advance(reader);
    return read_block(reader, node);
}
