#include "facts/read/reader.h"

#include <string.h>

#include "base/memory/pages.h"
#include "base/text/encoding.h"
#include "base/text/source.h"
#include "base/value/text.h"

enum {
    SHOWN_CELL_LENGTH = 60,
    CELLS_AHEAD = 12 /* whose slots are fetched before they are needed */
};

Position reader_position(const FactReader *reader, const char *place) {
    Source *source = NEW(reader->scratch, Source);
    size_t length = (size_t)(reader->lines.end - reader->lines.start);
    *source = (Source){.name = reader->path,
                       .text = heap_string(reader->scratch, reader->lines.start, length),
                       .length = length,
                       .lines_before = reader->lines_before};
    return (Position){source, (uint32_t)(place - reader->lines.start)};
}

/* For a fault in the file's first row. */
static const char *header_hint(const FactReader *reader, const char *place) {
    const char *line = place;
    while (line > reader->lines.start && line[-1] != '\n')
        line--;
    bool is_first = reader->row_count == 0 &&
                    strspn(reader->lines.start, "\r\n") >= (size_t)(line - reader->lines.start);
    return reader->may_have_header && is_first
               ? "\nif this line is a title or a header, --header-lines=N skips N lines"
               : "";
}

static _Noreturn void fail_on_type(FactReader *reader, uint32_t column, Cell cell) {
    const FactSchema *schema = reader->schema;
    Text shown = text_create(reader->scratch);
    Value string = value_string(reader->values, cell.text.bytes, cell.text.length);
    text_add_value_briefly(&shown, reader->values, string, STYLE_OODL, SHOWN_CELL_LENGTH);
    const char *name = column_name(schema, column);
    fail_at(reader->heap->context, reader_position(reader, cell.start),
            "column %s of %s needs %s, not %s%s",
            name ? heap_format(reader->scratch, "'%s'", name)
                 : heap_format(reader->scratch, "%u", column + 1),
            schema->predicate, schema->types[column] == CELL_INTEGER ? "an integer" : "a number",
            text_string(&shown), header_hint(reader, cell.start));
}

/* A spreadsheet separates by semicolons where the comma is the decimal point. */
static Value parse_float(FactReader *reader, String text) {
    const char *comma = memchr(text.bytes, ',', text.length);
    if (!comma || reader->scanning.layout.separator != ';')
        return value_parse_float(reader->values, text.bytes, text.length);
    char *copy = heap_copy(reader->scratch, text.bytes, text.length);
    copy[comma - text.bytes] = '.';
    Value number = value_parse_float(reader->values, copy, text.length);
    heap_release(reader->scratch, copy, text.length);
    return number;
}

/* Exports write 30.0 or 30.00 for 30. Three zeros may be thousands. */
static String without_zero_fraction(String text) {
    for (size_t length = 2; length <= 3 && length < text.length; length++)
        if (memcmp(text.bytes + text.length - length, ".00", length) == 0)
            return (String){text.bytes, text.length - length};
    return text;
}

static Value plain_cell_value(FactReader *reader, uint32_t column, Cell cell) {
    CellType type = reader->schema->types[column];
    String text = cell.text;
    if (type == CELL_STRING || (type == CELL_ANY && !is_plain_integer(text)))
        return value_string(reader->values, text.bytes, text.length);
    text = without_spaces(text);
    if (type == CELL_INTEGER && !reader->schema->is_verbatim)
        text = without_zero_fraction(text);
    Value number = type == CELL_FLOAT
                       ? parse_float(reader, text)
                       : value_parse_integer(reader->values, text.bytes, text.length);
    if (number == NO_VALUE)
        fail_on_type(reader, column, cell);
    return number;
}

static String with_single_quotes(Text *unquoted, String text) {
    unquoted->length = 0;
    const char *end = text.bytes + text.length;
    for (const char *rest = text.bytes; rest < end;) {
        const char *quote = memchr(rest, '"', (size_t)(end - rest));
        text_append(unquoted, rest, (size_t)((quote ? quote + 1 : end) - rest));
        rest = quote ? quote + 2 : end;
    }
    return (String){unquoted->bytes, unquoted->length};
}

static Value cell_value(FactReader *reader, uint32_t column, Cell cell) {
    if (cell.is_quoted && memchr(cell.text.bytes, '"', cell.text.length))
        cell.text = with_single_quotes(&reader->unquoted, cell.text);
    String text = cell.text;
    if (reader->scanning.layout.has_guards && text.length > 0 && text.bytes[0] == '\'' &&
        ooddl_needs_guard(text.bytes, text.length)) {
        cell.text = (String){text.bytes + 1, text.length - 1};
        if (reader->schema->types[column] == CELL_ANY)
            return value_string(reader->values, cell.text.bytes, cell.text.length);
    }
    return plain_cell_value(reader, column, cell);
}

/* For a row that was not cut at all, or was cut too often. */
static const char *separator_hint(const FactReader *reader, const Row *row) {
    String text = row->cells[0].text;
    const Layout *layout = &reader->scanning.layout;
    bool has_other = false;
    for (const char *other = " ,;|\t"; *other; other++)
        has_other |= memchr(text.bytes, *other, text.length) != NULL;
    if (layout->quotes == QUOTES_NONE && memchr(text.bytes, '"', (size_t)(row->end - text.bytes)))
        return "\nquotes are ordinary characters here; --quotes=yes lets them enclose a cell";
    if (row->count > 1 || reader->schema->arity == 0 || !has_other)
        return "";
    return heap_format(
        reader->scratch, "\ncells are separated by %s here; --delimiter changes that",
        layout->separator == '\t' ? "tabs"
                                  : heap_format(reader->scratch, "'%c'", layout->separator));
}

static _Noreturn void fail_on_shape(FactReader *reader, const Row *row) {
    uint32_t arity = reader->schema->arity;
    const char *place = row->count > arity ? row->cells[arity].start : row->end;
    fail_at(reader->heap->context, reader_position(reader, place),
            "this row has %zu cell%s, but %s has %u column%s%s%s", row->count,
            row->count == 1 ? "" : "s", reader->schema->predicate, arity, arity == 1 ? "" : "s",
            separator_hint(reader, row), header_hint(reader, row->cells[0].start));
}

static _Noreturn void fail_on_quote(const FactReader *reader, const char *place) {
    fail_at(reader->heap->context, reader_position(reader, place),
            "%s\n--quotes=no makes quotes ordinary characters",
            *place == '"' ? "this quote is never closed"
                          : "a separator or the end of the line must follow a closing quote\n"
                            "a quote inside a quoted cell is written twice");
}

/* Spaces alone are a cell only where that makes a whole row. */
bool reader_is_blank(const FactReader *reader, const Layout *layout, const Row *row) {
    if (row->filled_count > 0)
        return false;
    if (row->count == 1)
        return reader->schema->arity != 1 || row->cells[0].text.length == 0;
    return layout->is_sheet || (layout->is_edited && (row->count != reader->schema->arity ||
                                                      schema_has_numbers(reader->schema)));
}

static void add_row(FactReader *reader, const Row *row) {
    const Layout *layout = &reader->scanning.layout;
    uint32_t arity = reader->schema->arity;
    if (row->stray_quote)
        fail_on_quote(reader, row->stray_quote);
    String first = row->cells[0].text;
    bool is_unit = row->count == 1 && first.length == 2 && memcmp(first.bytes, "()", 2) == 0;
    if (reader_is_blank(reader, layout, row) || (arity == 0 && is_unit)) {
        reader->row_count += arity == 0;
        return;
    }
    if (doubts_skip_header(reader, row))
        return;
    doubts_check_empty(reader, row);
    const uint8_t *sources = reader->scanning.sources;
    if (sources && !row_fits(row, layout, reader->scanning.header_width))
        fail_at(reader->heap->context, reader_position(reader, row->end),
                "this row has %zu cell%s, but the header has %zu", row->count,
                row->count == 1 ? "" : "s", reader->scanning.header_width);
    if (!sources && !row_fits(row, layout, arity))
        fail_on_shape(reader, row);
    for (uint32_t i = 0; i < arity; i++)
        VECTOR_PUSH(reader->heap, reader->cells,
                    cell_value(reader, i, row->cells[sources ? sources[i] : i]));
    reader->row_count++;
}

static void close_open_cells(FactReader *reader, const TextBlock *block) {
    const OpenCell *cells = block->open_cells.items;
    size_t count = block->open_cells.count;
    for (size_t i = 0; i < count; i++) {
        if (i + CELLS_AHEAD < count)
            value_prefetch_string(reader->values, &cells[i + CELLS_AHEAD].lookup);
        const StringLookup *lookup = &cells[i].lookup;
        if (cells[i].is_string) {
            *lookup->target = value_add_string(reader->values, lookup);
            continue;
        }
        uint32_t column = (uint32_t)(lookup->target - block->cells.items) % reader->schema->arity;
        *lookup->target =
            plain_cell_value(reader, column, (Cell){lookup->text, lookup->text.bytes, false});
    }
}

/* Returns how many rows there were, each of them one line. */
static size_t add_scanned_rows(FactReader *reader, const TextBlock *block) {
    uint32_t arity = reader->schema->arity;
    size_t count = block->cells.count;
    if (count == 0)
        return 0;
    close_open_cells(reader, block);
    for (size_t i = 0; i < block->large_cells.count; i++) {
        LargeCell cell = block->large_cells.items[i];
        *cell.target = value_integer(reader->values, cell.number);
    }
    Value *cells = block->cells.items;
    for (size_t i = arity; block->has_repeats && i < count; i++) {
        Value above = cells[i - arity];
        cells[i] = cells[i] == NO_VALUE ? above : cells[i];
    }
    VECTOR_RESERVE(reader->heap, reader->cells, reader->cells.count + count);
    Value *target = reader->cells.items + reader->cells.count;
    pages_populate(target, count * sizeof(Value));
    memcpy(target, cells, count * sizeof(Value));
    reader->cells.count += count;
    reader->row_count += count / arity;
    return count / arity;
}

/* The same lines in UTF-8, scanned. */
static TextBlock *repair(FactReader *reader) {
    const char *start = reader->lines.start;
    size_t length = (size_t)(reader->lines.end - start);
    if (!reader->warned_of_encoding)
        encoding_warn(reader->heap->context,
                      reader_position(reader, start + encoding_valid_length(start, length)));
    reader->warned_of_encoding = true;
    Text *text = &reader->unquoted;
    text->length = 0;
    encoding_repair(text, start, length);
    TextBlock *block = &reader->repaired;
    block_reserve(block, text->length);
    block->filled = text->length;
    memcpy(block->buffer, text->bytes, text->length);
    block_seal(block);
    reader->lines = block->lines = (Lines){block->buffer, block->buffer + block->filled, false};
    Scanning scanning = reader->scanning;
    scanning.repairs_encoding = false;
    block_scan(block, &scanning);
    return block;
}

bool reader_can_share(const FactReader *reader, const TextBlock *block) {
    return !block->needs_repair && block->rest == block->lines.end && !block->has_open_numbers &&
           value_store_has_room(reader->values, block->open_cells.count);
}

void reader_add_block(FactReader *reader, TextBlock *block) {
    reader->lines_before += count_line_feeds(block->buffer, block->lines.start);
    reader->lines = block->lines;
    if (block->needs_repair)
        block = repair(reader);
    size_t line_count = add_scanned_rows(reader, block);
    Lines rest = {block->rest, block->lines.end, false};
    const char *last = line_count ? block->rest - 1 : NULL;
    for (Row row; lines_take_row(&rest, &reader->scanning.layout, &row);) {
        size_t before = reader->row_count;
        doubts_check_quotes(reader, &row, rest.start);
        add_row(reader, &row);
        last = reader->row_count > before ? row.cells[0].start : last;
    }
    if (last)
        doubts_note_last_row(reader, last);
    reader->lines_before += line_count + count_line_feeds(block->rest, block->lines.end);
}
