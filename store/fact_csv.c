/* Comma-separated files, with the quotes of RFC 4180. */
#include <string.h>

#include "store/fact_reader.h"

/* Reads the cell that opens with the quote at `start`. Returns what follows it, or null if the
 * block ends first. */
static const char *take_quoted(FactReader *reader, const char *start, String *text) {
    Text *unquoted = &reader->unquoted;
    size_t first = unquoted->length;
    const char *rest = start + 1;
    for (;;) {
        const char *quote = memchr(rest, '"', (size_t)(reader->block_end - rest));
        if (!quote && reader->is_last_block)
            fail_at(reader->heap->context, reader_position(reader, start),
                    "this quote is never closed");
        if (!quote)
            return NULL;
        bool doubled = quote[1] == '"';
        text_append(unquoted, rest, (size_t)(quote - rest) + doubled);
        rest = quote + 1 + doubled;
        if (!doubled)
            break;
    }
    *text = (String){unquoted->bytes + first, unquoted->length - first};
    if (*rest != ',' && *rest != '\n' && !(rest[0] == '\r' && rest[1] == '\n'))
        fail_at(reader->heap->context, reader_position(reader, rest),
                "a comma or the end of the line must follow a closing quote\n"
                "a quote inside a quoted cell is written twice");
    return rest;
}

static const char *take_bare(const char *start, String *text) {
    const char *end = start;
    while (*end != ',' && *end != '\n')
        end++;
    end -= *end == '\n' && end > start && end[-1] == '\r';
    *text = (String){start, (size_t)(end - start)};
    return end;
}

/* Returns the start of the next row, or null if this one goes on past the block. */
static const char *take_row(FactReader *reader, const char *start) {
    Row row;
    row.count = 0;
    reader->unquoted.length = 0;
    for (const char *rest = start;; rest = row.end + 1) {
        Cell cell = {.start = rest};
        row.end =
            *rest == '"' ? take_quoted(reader, rest, &cell.text) : take_bare(rest, &cell.text);
        if (!row.end)
            return NULL;
        row_add(&row, cell);
        if (*row.end != ',')
            break;
    }
    /* Commas alone are how a spreadsheet saves an empty row. */
    bool only_commas = row.count > 1 && (size_t)(row.end - start) == row.count - 1;
    if (!only_commas)
        reader_add_row(reader, &row);
    return row.end + (*row.end == '\r' ? 2 : 1);
}

static size_t count_line_feeds(const char *start, const char *end) {
    size_t count = 0;
    for (; (start = memchr(start, '\n', (size_t)(end - start))); start++)
        count++;
    return count;
}

const char *parse_csv(FactReader *reader, size_t *line_count) {
    /* With room for the whole block, the cells of a row do not move while it is read. */
    size_t room = (size_t)(reader->block_end - reader->block) + 1;
    if (reader->unquoted.capacity < room)
        reader->unquoted.bytes =
            heap_grow(reader->scratch, reader->unquoted.bytes, &reader->unquoted.capacity, room, 1);
    const char *rest = reader->block;
    for (const char *next; rest < reader->block_end && (next = take_row(reader, rest));)
        rest = next;
    reader_check_encoding(reader, rest);
    *line_count = count_line_feeds(reader->block, rest);
    return rest;
}
