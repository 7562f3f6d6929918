#include "facts/read/rows.h"

#include <string.h>

/* The first quote after `open` that is not one of a pair, or null. */
static const char *closing_quote(const char *open, const char *end) {
    const char *quote = open - 1;
    do
        quote = memchr(quote + 2, '"', (size_t)(end - (quote + 2)));
    while (quote && quote[1] == '"');
    return quote;
}

static bool ends_cell(const char *place, char separator) {
    return *place == separator || *place == '\n' || (place[0] == '\r' && place[1] == '\n');
}

/* Returns what follows the cell, or null if that lies beyond the lines. */
static const char *take_cell(const Lines *lines, const Layout *layout, Row *row, Cell *cell) {
    const char *start = cell->start;
    if (*start == '"' && layout->quotes != QUOTES_NONE) {
        const char *close = closing_quote(start, lines->end);
        if (!close && lines->may_continue)
            return NULL;
        cell->is_quoted = close && ends_cell(close + 1, layout->separator);
        if (cell->is_quoted) {
            cell->text = (String){start + 1, (size_t)(close - start - 1)};
            return close + 1;
        }
        if (layout->quotes == QUOTES_STRICT && !row->stray_quote)
            row->stray_quote = close ? close + 1 : start;
    }
    const char *end = start;
    while (*end != layout->separator && *end != '\n')
        end++;
    end -= *end == '\n' && end > start && end[-1] == '\r';
    cell->text = (String){start, (size_t)(end - start)};
    return end;
}

bool lines_take_row(Lines *lines, const Layout *layout, Row *row) {
    if (lines->start == lines->end)
        return false;
    row->count = row->filled_count = 0;
    row->stray_quote = NULL;
    const char *rest = lines->start;
    while (layout->is_edited && is_byte_order_mark(rest))
        rest += 3;
    for (;;) {
        Cell cell = {.start = rest};
        row->end = take_cell(lines, layout, row, &cell);
        if (!row->end)
            return false;
        if (row->count < COUNT_OF(row->cells))
            row->cells[row->count] = cell;
        row->count++;
        if (cell.is_quoted || without_spaces(cell.text).length > 0)
            row->filled_count = row->count;
        if (*row->end != layout->separator)
            break;
        rest = row->end + 1 + (layout->is_spaced && row->end[1] == ' ');
    }
    lines->start = row->end + (*row->end == '\r' ? 2 : 1);
    return true;
}

/* Only a line with a quote in it need be cut into cells. */
const char *lines_rows_end(Lines lines, const Layout *layout) {
    Row row;
    while (layout->quotes != QUOTES_NONE && lines.may_continue) {
        const char *place = memchr(lines.start, '"', (size_t)(lines.end - lines.start));
        if (!place)
            break;
        while (place > lines.start && place[-1] != '\n')
            place--;
        lines.start = place;
        if (!lines_take_row(&lines, layout, &row))
            return place;
    }
    return lines.end;
}

size_t count_line_feeds(const char *start, const char *end) {
    size_t count = 0;
    for (; start < end; start++)
        count += *start == '\n';
    return count;
}

bool equal_in_any_case(String left, String right) {
    if (left.length != right.length)
        return false;
    for (size_t i = 0; i < left.length; i++)
        if (lower_case(left.bytes[i]) != lower_case(right.bytes[i]))
            return false;
    return true;
}

String without_spaces(String text) {
    while (text.length > 0 && text.bytes[text.length - 1] == ' ')
        text.length--;
    while (text.length > 0 && text.bytes[0] == ' ')
        text = (String){text.bytes + 1, text.length - 1};
    return text;
}

bool is_plain_integer(String text) {
    size_t start = text.length > 0 && text.bytes[0] == '-';
    if (start == text.length || (text.bytes[start] == '0' && text.length > 1))
        return false;
    for (size_t i = start; i < text.length; i++)
        if (text.bytes[i] < '0' || text.bytes[i] > '9')
            return false;
    return true;
}
