/* Cells of a file's first rows that are not read as they look. */
#include <string.h>

#include "facts/read/reader.h"

/* A .facts file has no quotes, but an export may have put every cell in them. */
void suspect_quotes(FactReader *reader) {
    Layout quoting = reader->scanning.layout;
    quoting.quotes = QUOTES_LENIENT;
    Lines lines = reader->lines;
    size_t cells = 0;
    Row row;
    for (size_t rows = 0; rows < SAMPLE_ROWS && lines_take_row(&lines, &quoting, &row); rows++)
        for (size_t i = 0; i < row.filled_count && i < COUNT_OF(row.cells); i++, cells++)
            if (!row.cells[i].is_quoted)
                return;
    if (cells > 0 && schema_has_numbers(reader->schema))
        reader->scanning.layout = quoting;
    else if (cells > 1)
        warn_at(reader->heap->context, reader_position(reader, reader->lines.start),
                "every cell is in quotes, which a .facts file keeps as part of it\n"
                "--quotes=yes takes them off, and --quotes=no confirms them");
}

static bool is_padded_word(Cell cell) {
    String word = without_spaces(cell.text);
    return !cell.is_quoted && word.length > 0 && word.bytes > cell.text.bytes &&
           word.bytes[word.length] == ' ' && is_alphanumeric(word.bytes[0]);
}

/* A word between spaces looks like the word, and matches nothing. */
void suspect_spaces(const FactReader *reader, Lines lines) {
    const uint8_t *sources = reader->scanning.sources;
    Row row;
    for (size_t rows = 0;
         rows < SAMPLE_ROWS && lines_take_row(&lines, &reader->scanning.layout, &row); rows++) {
        for (uint32_t column = 0; column < reader->schema->arity; column++) {
            size_t i = sources ? sources[column] : column;
            if (i >= row.count || column_is_numeric(reader->schema, column) ||
                !is_padded_word(row.cells[i]))
                continue;
            warn_at(reader->heap->context, reader_position(reader, row.cells[i].start),
                    "the spaces around this cell are part of it\n"
                    "delete them, or confirm them with --quotes=%s",
                    reader->scanning.layout.quotes == QUOTES_NONE ? "no" : "yes");
            return;
        }
    }
}

/* As a spreadsheet may write an integer: 30.0, 3E+01, or in the wide digits of East Asian text. */
static bool is_disguised_integer(String text) {
    const char *end = text.bytes + text.length;
    const char *start = text.bytes + (text.length > 0 && text.bytes[0] == '-');
    const char *at = start;
    while (end - at >= 3 && memcmp(at, "\xEF\xBC", 2) == 0 && (uint8_t)(at[2] - '\x90') < 10)
        at += 3;
    if (at > start)
        return at == end;
    at += strspn(at, "0123456789");
    if (at == start || at >= end)
        return false;
    if (*at == '.' && at + 1 < end && at + 1 + strspn(at + 1, "0") == end)
        return true;
    at += *at == '.' ? 1 + strspn(at + 1, "0123456789") : 0;
    return end - at > 2 && lower_case(at[0]) == 'e' && at[1] == '+' &&
           at + 2 + strspn(at + 2, "0123456789") == end;
}

bool suspect_numbers(const FactReader *reader, Lines lines, uint32_t column) {
    size_t i = reader->scanning.sources ? reader->scanning.sources[column] : column;
    const char *found = NULL;
    Row row;
    for (size_t rows = 0;
         rows < SAMPLE_ROWS && lines_take_row(&lines, &reader->scanning.layout, &row); rows++) {
        if (i >= row.filled_count || is_plain_integer(row.cells[i].text))
            continue;
        if (!is_disguised_integer(row.cells[i].text))
            return false;
        found = found ? found : row.cells[i].start;
    }
    if (found)
        warn_at(reader->heap->context, reader_position(reader, found),
                "this number is read as a string, since column %u of %s has no type\n"
                "declare the column as a Float or a String to say which is meant",
                column + 1, reader->schema->predicate);
    return found != NULL;
}
