/* Strings such as s"$name is ${age + 1}", which are read as a sum of their parts. The lexer takes
 * the text for one string, so no part holds a quotation mark. */
#include "oodl/parse/reader.h"

static ParseNode *text_part(OodlParser *reader, uint32_t start, uint32_t end) {
    ParseNode *part = node_create(reader, NODE_CONSTANT);
    part->value = value_string(reader->syntax->values, reader->source->text + start, end - start);
    return part;
}

/* The name, or the expression in braces, at `*offset`, which is moved past it. */
static ParseNode *read_hole(const OodlParser *reader, uint32_t *offset) {
    OodlParser inner = *reader;
    inner.margin = 0;
    inner.brackets++;
    inner.token = lexeme_after(reader->source, (Lexeme){.end = *offset}, false);
    if (inner.token.spaced || (inner.token.kind != LEXEME_NAME && !reader_at(&inner, "{")))
        fail_at(reader->heap->context, (Position){reader->source, *offset - 1},
                "expected a name or `{` after `$`\nwrite `$$` for the sign itself");
    ParseNode *value = node_create(&inner, NODE_NAME);
    if (reader_accept(&inner, "{")) {
        value = read_expression(&inner);
        if (!reader_at(&inner, "}") || inner.token.end >= reader->token.end)
            fail_at(reader->heap->context, (Position){reader->source, *offset},
                    "expected one expression and `}` before the next quotation mark");
    } else {
        value->name =
            heap_string(reader->heap, reader->source->text + *offset, inner.token.end - *offset);
    }
    *offset = inner.token.end;
    return node_over(&inner, NODE_SELECT, "toString", value, NULL);
}

ParseNode *read_interpolation(OodlParser *reader) {
    const char *text = reader->source->text;
    if (!reader_at(reader, "s") || text[reader->token.end] != '"')
        return NULL;
    reader_advance(reader);
    if (reader->token.kind != LEXEME_STRING)
        reader_fail_expecting(reader, "a string");
    ParseNode *sum = NULL;
    uint32_t end = reader->token.end - 1;
    for (uint32_t at = reader->token.start + 1; !sum || at < end;) {
        uint32_t stop = at;
        while (stop < end && text[stop] != '$')
            stop++;
        ParseNode *part;
        if (stop > at || at == end) {
            part = text_part(reader, at, stop);
            at = stop;
        } else if (text[++at] == '$') {
            part = text_part(reader, stop, at++);
        } else {
            part = read_hole(reader, &at);
        }
        sum = sum ? node_over(reader, NODE_BINARY, "+", sum, part) : part;
    }
    reader_advance(reader);
    return sum;
}
