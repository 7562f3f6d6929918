#include "store/fact_reader.h"

#include <string.h>
#include <strings.h>

#include "base/source.h"
#include "base/utf8.h"
#include "base/value_text.h"

enum {
    SHOWN_CELL_LENGTH = 60
};

Position reader_position(const FactReader *reader, const char *place) {
    Source *source = NEW(reader->scratch, Source);
    size_t length = (size_t)(reader->block_end - reader->block);
    *source = (Source){.name = reader->path,
                       .text = heap_string(reader->scratch, reader->block, length),
                       .length = length,
                       .lines_before = reader->lines_before};
    return (Position){source, (uint32_t)(place - reader->block)};
}

void reader_check_encoding(FactReader *reader, const char *end) {
    size_t length = (size_t)(end - reader->block);
    for (size_t offset = 0; offset < length && !reader->warned_of_encoding;) {
        if (utf8_next(reader->block, length, &offset) < UTF8_STRAY_BYTE)
            continue;
        reader->warned_of_encoding = true;
        warn_at(reader->heap->context, reader_position(reader, reader->block + offset - 1),
                "byte 0x%02X is not UTF-8; cells are kept as they are, and may not equal the "
                "same words in a program",
                (unsigned char)reader->block[offset - 1]);
    }
}

/* As an integer prints: no plus, no leading zero, no -0. */
static bool is_plain_integer(String text) {
    size_t start = text.length > 0 && text.bytes[0] == '-';
    if (start == text.length || (text.bytes[start] == '0' && text.length > 1))
        return false;
    for (size_t i = start; i < text.length; i++)
        if (text.bytes[i] < '0' || text.bytes[i] > '9')
            return false;
    return true;
}

static String without_spaces(String text) {
    while (text.length > 0 && text.bytes[text.length - 1] == ' ')
        text.length--;
    while (text.length > 0 && text.bytes[0] == ' ')
        text = (String){text.bytes + 1, text.length - 1};
    return text;
}

static const char *column_name(const FactSchema *schema, uint32_t column) {
    return schema->column_names ? schema->column_names[column] : NULL;
}

static _Noreturn void fail_on_type(FactReader *reader, uint32_t column, Cell cell) {
    const FactSchema *schema = reader->schema;
    Text shown = text_create(reader->scratch);
    Value string = value_string(reader->values, cell.text.bytes, cell.text.length);
    text_add_value_briefly(&shown, reader->values, string, STYLE_OODL, SHOWN_CELL_LENGTH);
    const char *name = column_name(schema, column);
    fail_at(reader->heap->context, reader_position(reader, cell.start),
            "column %s of %s needs %s, not %s",
            name ? heap_format(reader->scratch, "'%s'", name)
                 : heap_format(reader->scratch, "%u", column + 1),
            schema->predicate, schema->types[column] == CELL_INTEGER ? "an integer" : "a number",
            text_string(&shown));
}

Value reader_cell_value(FactReader *reader, uint32_t column, Cell cell) {
    CellType type = reader->schema->types[column];
    String text = cell.text;
    if (type == CELL_STRING || (type == CELL_ANY && !is_plain_integer(text)))
        return value_string(reader->values, text.bytes, text.length);
    text = without_spaces(text);
    Value number = type == CELL_FLOAT
                       ? value_parse_float(reader->values, text.bytes, text.length)
                       : value_parse_integer(reader->values, text.bytes, text.length);
    if (number == NO_VALUE)
        fail_on_type(reader, column, cell);
    return number;
}

static bool names_column(const FactSchema *schema, Cell cell, uint32_t column) {
    const char *name = column_name(schema, column);
    String text = without_spaces(cell.text);
    return name && strlen(name) == text.length && strncasecmp(name, text.bytes, text.length) == 0;
}

static bool names_all_columns(const FactSchema *schema, const Row *row) {
    for (uint32_t column = 0; column < schema->arity; column++) {
        uint32_t i = 0;
        while (i < schema->arity && !names_column(schema, row->cells[i], column))
            i++;
        if (i == schema->arity)
            return false;
    }
    return true;
}

/* Fails on a header in another order, under which every row would be misread. */
static bool is_header(const FactReader *reader, const Row *row) {
    const FactSchema *schema = reader->schema;
    if (!names_all_columns(schema, row))
        return false;
    for (uint32_t i = 0; i < schema->arity; i++)
        if (!names_column(schema, row->cells[i], i))
            fail_at(reader->heap->context, reader_position(reader, row->cells[i].start),
                    "this header has the columns of %s in another order: '%s' belongs here",
                    schema->predicate, column_name(schema, i));
    return true;
}

/* For a row that was not cut at all: what it seems to be separated by, if anything. */
static const char *separator_hint(const FactReader *reader, const Row *row) {
    String text = row->cells[0].text;
    if (row->count > 1 || reader->schema->arity == 0)
        return "";
    if (reader->separator == '\t')
        return memchr(text.bytes, ' ', text.length) || memchr(text.bytes, ',', text.length)
                   ? "\ncells are separated by tabs here, or by commas in a .csv file"
                   : "";
    return memchr(text.bytes, ';', text.length) || memchr(text.bytes, '\t', text.length)
               ? "\ncells are separated by commas here, or by tabs in a .tsv file"
               : "";
}

static _Noreturn void fail_on_shape(FactReader *reader, const Row *row) {
    uint32_t arity = reader->schema->arity;
    const char *place = row->count > arity ? row->cells[arity].start : row->end;
    fail_at(reader->heap->context, reader_position(reader, place),
            "this row has %zu cell%s, but %s has %u column%s%s", row->count,
            row->count == 1 ? "" : "s", reader->schema->predicate, arity, arity == 1 ? "" : "s",
            separator_hint(reader, row));
}

/* Spaces alone are a cell only where that makes a whole row. */
static bool is_blank(const Row *row, uint32_t arity) {
    const char *start = row->cells[0].start;
    while (arity != 1 && start < row->end && *start == ' ')
        start++;
    return start == row->end;
}

void reader_add_row(FactReader *reader, const Row *row) {
    uint32_t arity = reader->schema->arity;
    String first = row->cells[0].text;
    bool is_unit = row->count == 1 && first.length == 2 && memcmp(first.bytes, "()", 2) == 0;
    if (is_blank(row, arity) || (arity == 0 && is_unit)) {
        reader->row_count += arity == 0;
        return;
    }
    if (row->count != arity)
        fail_on_shape(reader, row);
    bool skipped = reader->header_possible && is_header(reader, row);
    reader->header_possible = false;
    if (skipped)
        return;
    for (uint32_t i = 0; i < arity; i++)
        VECTOR_PUSH(reader->heap, reader->cells, reader_cell_value(reader, i, row->cells[i]));
    reader->row_count++;
}
