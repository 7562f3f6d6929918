/* Rows that may not be what they are read as. Each kind draws one warning for a file. The scan
 * leaves such rows to the general code, or they are found once for a block, so usual rows pay
 * nothing. */
#include <math.h>
#include <string.h>

#include "base/value/pieces.h"
#include "base/value/text.h"
#include "facts/read/reader.h"

/* Of a sum, relative to it: each term may have been rounded for display. */
#define SUM_TOLERANCE 1e-3

bool doubts_skip_header(FactReader *reader, const Row *row) {
    const FileHeader *header = reader->scanning.header;
    HeaderRepeat repeat = header ? header_repeat(header, row) : REPEAT_NONE;
    if (repeat == REPEAT_NONE || (repeat == REPEAT_ALIKE && !header->has_words))
        return false;
    bool may_be_data = !schema_has_numbers(reader->schema);
    bool is_kept = may_be_data && (!header->has_words || reader->schema->format.has_header_lines);
    bool skips = repeat == REPEAT_EXACT && !is_kept;
    if (!reader->warned_of_repeat[skips])
        warn_at(reader->heap->context, reader_position(reader, row->cells[0].start),
                "this row repeats the header, as if files were joined, %s",
                !skips        ? "but is read as data\ndelete it if it is none"
                : may_be_data ? "and is skipped\n--header-lines=N keeps every row after line N"
                              : "and is skipped");
    reader->warned_of_repeat[skips] = true;
    return skips;
}

/* How many whole rows the text is if quotes are ordinary characters; zero if a line is none. */
static size_t count_unquoted_rows(const FactReader *reader, Lines lines, size_t width) {
    Layout layout = reader->scanning.layout;
    layout.quotes = QUOTES_NONE;
    size_t count = 0;
    for (Row row; lines_take_row(&lines, &layout, &row);) {
        if (row.filled_count > 0 && !row_fits(&row, &layout, width))
            return 0;
        count += row.filled_count > 0;
    }
    return count;
}

/* Quotes are the rule in CSV, where two lines of prose often have a comma each. */
void doubts_check_quotes(FactReader *reader, const Row *row, const char *next) {
    const Scanning *scanning = &reader->scanning;
    const char *start = row->cells[0].start;
    if (scanning->layout.quotes == QUOTES_NONE || reader->warned_of_quote ||
        reader->schema->format.quotes != OODDL_QUOTES_AUTO ||
        !memchr(start, '\n', (size_t)(row->end - start)))
        return;
    size_t width = scanning->sources ? scanning->header_width : reader->schema->arity;
    size_t count = count_unquoted_rows(reader, (Lines){start, next, false}, width);
    if (scanning->layout.quotes == QUOTES_STRICT ? count < 3 || width < 2 : count < 2)
        return;
    reader->warned_of_quote = true;
    warn_at(reader->heap->context,
            reader_position(reader, memchr(start, '"', (size_t)(row->end - start))),
            "quotes join %zu lines into one row, though each could be a row of its own\n"
            "--quotes=no makes quotes ordinary characters, and --quotes=yes confirms them",
            count);
}

void doubts_check_empty(FactReader *reader, const Row *row) {
    if (row->filled_count > 0 || row->count < 2 || reader->warned_of_empty_row ||
        reader->schema->is_verbatim || reader->schema->format.has_header_lines ||
        (size_t)(row->end - row->cells[0].start) >= row->count)
        return;
    reader->warned_of_empty_row = true;
    warn_at(reader->heap->context, reader_position(reader, row->cells[0].start),
            "this row of nothing but separators is read as empty strings\n"
            "a .tsv file skips such rows, and --header-lines=0 confirms that every row is data");
}

typedef enum {
    LABEL_NONE,
    LABEL_POSSIBLE, /* "sum", "Total sales" or nothing, which count only beside a sum */
    LABEL_CERTAIN
} TotalLabel;

static TotalLabel label_of(String text) {
    static const char *const words[] = {"total",   "totals", "grand total", "subtotal", "sum",
                                        "overall", "all",    "summe",       "gesamt",   "totale",
                                        "totaal",  "Итого",  "合計",        "合计"};
    const size_t certain_words = 4;
    text = without_spaces(text);
    text.length -= text.length > 0 && text.bytes[text.length - 1] == ':';
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        String word = {words[i], strlen(words[i])};
        if (text.length < word.length ||
            !equal_in_any_case((String){text.bytes, word.length}, word))
            continue;
        if (text.length == word.length && i < certain_words && text.bytes[0] != word.bytes[0])
            return LABEL_CERTAIN;
        if (text.length == word.length || text.bytes[word.length] == ' ')
            return LABEL_POSSIBLE;
    }
    return text.length == 0 ? LABEL_POSSIBLE : LABEL_NONE;
}

static const Value *last_row(const FactReader *reader) {
    return reader->cells.items + reader->cells.count - reader->schema->arity;
}

/* Other threads may be looking for strings, so the store must stay as it is. */
static TotalLabel last_row_label(const FactReader *reader) {
    TotalLabel best = LABEL_NONE;
    Text buffer = text_create(reader->heap);
    for (uint32_t i = 0; i < reader->schema->arity; i++) {
        Value value = last_row(reader)[i];
        if (value_kind(reader->values, value) != OODDL_STRING)
            continue;
        TotalLabel label = label_of(value_read_string(reader->values, value, &buffer));
        best = label > best ? label : best;
    }
    text_release(&buffer);
    return best;
}

/* The block will be gone by the time that the row is known to be the file's last. */
void doubts_note_last_row(FactReader *reader, const char *place) {
    reader->total_line = 0;
    if (reader->schema->is_verbatim || reader->schema->arity < 2 || !last_row_label(reader))
        return;
    const char *start = place;
    while (start > reader->lines.start && start[-1] != '\n')
        start--;
    const char *end = memchr(place, '\n', (size_t)(reader->lines.end - place));
    reader->total_line = reader->lines_before + count_line_feeds(reader->lines.start, start) + 1;
    reader->total_text.length = 0;
    text_append(&reader->total_text, start, (size_t)(end - start));
}

/* A column with no type holds 1.5 as a string. */
static double number_in(const FactReader *reader, Value value) {
    if (value_kind(reader->values, value) == OODDL_STRING) {
        String text = value_to_string(reader->values, value);
        value = value_parse_float(reader->values, text.bytes, text.length);
    }
    return value == NO_VALUE ? NAN : value_to_float(reader->values, value);
}

static bool ends_in_sum(const FactReader *reader, uint32_t column) {
    double total = number_in(reader, last_row(reader)[column]);
    double sum = 0;
    size_t terms = 0;
    for (size_t row = 0; row + 1 < reader->row_count && !isnan(sum + total); row++) {
        double term = number_in(reader, reader->cells.items[row * reader->schema->arity + column]);
        sum += term;
        terms += term != 0;
    }
    return terms > 1 && fabs(sum - total) <= SUM_TOLERANCE * fabs(total);
}

void doubts_check_total(FactReader *reader) {
    if (!reader->total_line || reader->row_count < 2)
        return;
    bool is_titled = reader->scanning.layout.is_sheet && last_row_label(reader) == LABEL_CERTAIN;
    bool is_total = false;
    for (uint32_t i = 0; i < reader->schema->arity && !is_total; i++)
        is_total =
            is_titled ? !isnan(number_in(reader, last_row(reader)[i])) : ends_in_sum(reader, i);
    Source line = {.name = reader->path,
                   .text = text_string(&reader->total_text),
                   .length = reader->total_text.length,
                   .lines_before = reader->total_line - 1};
    if (is_total)
        warn_at(reader->heap->context, (Position){&line, 0},
                "this last row looks like a total of the rows above, but is read as data\n"
                "delete it if it is none, or a sum over %s counts everything twice",
                reader->schema->predicate);
}
