/* What a file's first rows say of its form. Whatever is a guess comes with a warning. */
#include <string.h>

#include "facts/read/reader.h"

/* The first rows, as one layout cuts them. */
typedef struct {
    Layout layout;
    size_t rows, fitting; /* that are not blank; and of those, with the right number of cells */
    bool has_space, lacks_space; /* after some separator */
    const char *header;          /* the first row that names the columns, or null */
    const char *data;            /* what follows it */
    bool has_data_above;         /* a full row stands above it */
    bool follows_blank;
} LayoutTrial;

static void count_spaces(LayoutTrial *found, const Row *row) {
    for (size_t i = 1; i < row->filled_count && i < COUNT_OF(row->cells); i++) {
        if (row->cells[i].start[0] == ' ')
            found->has_space = true;
        else if (!row->cells[i].is_quoted && row->cells[i].text.length > 0)
            found->lacks_space = true;
    }
}

/* The header of a TSV file is optional, so we mark data that could be taken for one. */
static bool is_header(const FactSchema *schema, const Layout *layout, const Row *row) {
    return row_is_header(schema, layout, row) &&
           !(layout->separator == '\t' && row_is_marked_as_data(row) &&
             !schema_has_numbers(schema));
}

static LayoutTrial survey(const FactReader *reader, Lines lines, Layout layout) {
    const FactSchema *schema = reader->schema;
    LayoutTrial found = {.layout = layout};
    bool follows_blank = false;
    for (Row row; found.rows < SAMPLE_ROWS && lines_take_row(&lines, &layout, &row);) {
        bool blank = reader_is_blank(reader, &layout, &row);
        bool fits = !blank && !row.stray_quote && row_fits(&row, &layout, schema->arity);
        found.rows += !blank;
        found.fitting += fits;
        count_spaces(&found, &row);
        if (!found.header && is_header(schema, &layout, &row)) {
            found.header = row.cells[0].start;
            found.data = lines.start;
            found.follows_blank = follows_blank;
        }
        found.has_data_above |= !found.header && fits && row.filled_count == schema->arity;
        follows_blank = blank;
        /* Only a sheet has a title, or a choice of separators. */
        if (!layout.is_sheet && found.rows > 0)
            break;
    }
    return found;
}

/* Excel's way to name the separator. */
static bool take_separator_line(Lines *lines, Layout *layout) {
    const char *line = lines->start;
    if (strncmp(line, "sep=", 4) != 0 || !strchr(",;|\t", line[4]) || !line[4] ||
        (line[5] != '\n' && strncmp(line + 5, "\r\n", 2) != 0))
        return false;
    layout->separator = line[4];
    lines->start = strchr(line, '\n') + 1;
    return true;
}

static size_t merit(const LayoutTrial *survey) {
    return survey->fitting + (survey->header ? SAMPLE_ROWS : 0);
}

/* The extension's own separator stands unless another fits the rows better. */
static LayoutTrial choose_separator(const FactReader *reader, Lines lines, LayoutTrial best) {
    Layout layout = best.layout;
    char usual = layout.separator;
    char rival = 0;
    for (const char *other = ",;\t|"; *other; other++) {
        layout.separator = *other;
        if (*other == usual || (usual == '\t' && best.layout.separator == usual && best.fitting))
            continue;
        LayoutTrial found = survey(reader, lines, layout);
        if (merit(&found) > merit(&best) && (found.header || 2 * found.fitting > found.rows)) {
            best = found;
            rival = 0;
        } else if (merit(&found) == merit(&best) && found.fitting > 0) {
            rival = *other;
        }
    }
    if (rival)
        warn_at(reader->heap->context, reader_position(reader, lines.start),
                "both '%c' and '%c' cut these rows into %u cells, and the first is taken\n"
                "--delimiter says which is meant",
                best.layout.separator, rival, reader->schema->arity);
    return best;
}

static bool is_capitalised_word(String text) {
    size_t length = 0;
    while (length < text.length && (lower_case(text.bytes[length]) >= 'a' ||
                                    (text.bytes[length] >= '0' && text.bytes[length] <= '9')))
        length++;
    return length == text.length && length > 0 && lower_case(text.bytes[0]) != text.bytes[0];
}

/* Whether a first row of words stands out: above integers, or as the variables of a query do. */
static bool stands_out(const FactReader *reader, Lines lines, const Row *first) {
    const Layout *layout = &reader->scanning.layout;
    uint32_t arity = reader->schema->arity;
    bool only_integers[OODDL_MAX_ARITY];
    bool only_capitals = layout->quotes == QUOTES_STRICT;
    for (uint32_t i = 0; i < arity; i++) {
        String text = first->cells[i].text;
        if (text.length == 0 || lower_case(text.bytes[0]) < 'a' ||
            column_is_numeric(reader->schema, i))
            return false;
        only_integers[i] = true;
        only_capitals &= is_capitalised_word(text);
    }
    size_t rows = 0;
    for (Row row; rows < SAMPLE_ROWS && lines_take_row(&lines, layout, &row);) {
        if (row.filled_count == 0 || !row_fits(&row, layout, arity))
            continue;
        rows++;
        bool capitals = true;
        for (uint32_t i = 0; i < arity; i++) {
            only_integers[i] &= is_plain_integer(row.cells[i].text);
            capitals &= is_capitalised_word(row.cells[i].text);
        }
        only_capitals &= !capitals;
    }
    return (rows > 0 && only_capitals) || (rows > 1 && memchr(only_integers, true, arity));
}

static void warn_of_header(const FactReader *reader, const char *row, const char *treatment) {
    warn_at(reader->heap->context, reader_position(reader, row),
            "this row looks like a header, %s\n"
            "--header-lines=%zu skips to the next row, and --header-lines=0 keeps every row",
            treatment, count_line_feeds(reader->lines.start, row) + 1);
}

static void suspect_first_row(const FactReader *reader, Lines lines) {
    const Layout *layout = &reader->scanning.layout;
    const FactSchema *schema = reader->schema;
    for (Row row; lines_take_row(&lines, layout, &row);) {
        if (reader_is_blank(reader, layout, &row))
            continue;
        if (row_fits(&row, layout, schema->arity) && stands_out(reader, lines, &row))
            warn_of_header(reader, row.cells[0].start,
                           heap_format(reader->scratch,
                                       "but is read as data: it does not name the columns of %s",
                                       schema->predicate));
        return;
    }
}

static void follow_header(FactReader *reader, const Row *row) {
    const FactSchema *schema = reader->schema;
    reader->scanning.header = header_copy(reader->scratch, row);
    if (header_is_in_order(schema, &reader->scanning.layout, row))
        return;
    uint8_t *sources = NEW_ARRAY(reader->scratch, uint8_t, schema->arity);
    header_find_columns(schema, row, sources);
    reader->scanning.sources = sources;
    reader->scanning.header_width = row->filled_count;
}

/* What the rows below a header say of it. */
typedef struct {
    bool has_name;    /* a cell is one of the header's */
    bool has_numbers; /* some column has nothing else */
    bool has_needless_quotes;
} RowsBelow;

static bool has_needless_quotes(Cell cell) {
    bool needless = cell.is_quoted && cell.text.length > 0 && is_alphanumeric(cell.text.bytes[0]);
    for (size_t i = 0; needless && i < cell.text.length; i++)
        needless = (unsigned char)cell.text.bytes[i] >= ' ' && !strchr("=&", cell.text.bytes[i]);
    return needless;
}

static bool is_decimal(Cell cell) {
    size_t digits = 0;
    size_t others = 0;
    for (size_t i = 0; i < cell.text.length; i++) {
        digits += cell.text.bytes[i] >= '0' && cell.text.bytes[i] <= '9';
        others += cell.text.bytes[i] == '.' || (i == 0 && cell.text.bytes[i] == '-');
    }
    return digits > 0 && digits + others == cell.text.length;
}

static bool has_cell(const Row *row, String text) {
    for (size_t i = 0; i < row->filled_count; i++)
        if (row->cells[i].text.length == text.length && text.length > 0 &&
            memcmp(row->cells[i].text.bytes, text.bytes, text.length) == 0)
            return true;
    return false;
}

static RowsBelow look_below(const FactReader *reader, const Row *header, Lines lines) {
    const Layout *layout = &reader->scanning.layout;
    RowsBelow below = {0};
    bool has_text[COUNT_OF(header->cells)] = {false};
    size_t rows = 0;
    for (Row row; rows < SAMPLE_ROWS && lines_take_row(&lines, layout, &row);) {
        if (row.filled_count == 0 || row.count < header->filled_count ||
            row_is_header(reader->schema, layout, &row))
            continue;
        rows++;
        for (size_t i = 0; i < header->filled_count; i++) {
            below.has_name |= has_cell(header, row.cells[i].text);
            below.has_needless_quotes |= has_needless_quotes(row.cells[i]);
            has_text[i] |= !is_decimal(row.cells[i]);
        }
    }
    below.has_numbers = rows > 0 && memchr(has_text, false, header->filled_count);
    return below;
}

static bool names_are_words(const FactSchema *schema) {
    for (uint32_t i = 0; i < schema->arity; i++)
        if (strlen(column_name(schema, i)) > 1)
            return true;
    return false;
}

/* For a sheet whose columns could hold the names too. */
static bool accepts_row_of_strings(const FactReader *reader, const LayoutTrial *found,
                                   const Row *row) {
    const FactSchema *schema = reader->schema;
    RowsBelow below = look_below(reader, row, (Lines){found->data, reader->lines.end, true});
    bool is_tsv = found->layout.separator == '\t';
    if (below.has_numbers || !row_fits(row, &found->layout, schema->arity))
        return true;
    if (is_tsv && row->count == 1 && row->cells[0].is_quoted && !below.has_needless_quotes) {
        warn_of_header(reader, found->header, "but is read as data: it alone is in quotes");
        return false;
    }
    bool is_in_order = header_is_in_order(schema, &found->layout, row);
    bool is_ours = !is_tsv && is_in_order && is_capitalised_word(row->cells[0].text);
    if (is_ours || !(below.has_name || (is_tsv && !names_are_words(schema))))
        return true;
    if (is_in_order)
        warn_of_header(reader, found->header, "and is skipped, though it could be data");
    else
        warn_at(reader->heap->context, reader_position(reader, found->header),
                "this row is taken for a header that reorders the columns, though it could be "
                "data\n--header-lines=0 reads every row as it stands");
    return true;
}

/* A .facts file is not meant to have a header, and single letters are as likely to be data. */
static bool accepts_header(const FactReader *reader, const LayoutTrial *found, const Row *row) {
    if (found->layout.is_sheet && found->has_data_above) {
        warn_of_header(reader, found->header,
                       found->follows_blank ? "and is skipped, as are the rows above it"
                                            : "but is read as data, as are the rows above it");
        return found->follows_blank;
    }
    if (schema_has_numbers(reader->schema))
        return true;
    if (found->layout.is_sheet)
        return accepts_row_of_strings(reader, found, row);
    if (names_are_words(reader->schema))
        warn_of_header(reader, found->header, "and is skipped");
    return names_are_words(reader->schema);
}

static bool take_header(FactReader *reader, const LayoutTrial *found) {
    Row row;
    if (!found->header ||
        !lines_take_row(&(Lines){found->header, found->data, false}, &found->layout, &row) ||
        !accepts_header(reader, found, &row))
        return false;
    follow_header(reader, &row);
    return true;
}

static Lines without_first_lines(Lines lines, uint64_t count) {
    for (; count > 0 && lines.start < lines.end; count--)
        lines.start = (char *)memchr(lines.start, '\n', (size_t)(lines.end - lines.start)) + 1;
    return lines;
}

/* The last line that the user has us skip may come again too. With a number, it is no header. */
static void note_skipped_header(FactReader *reader, uint64_t header_lines) {
    Lines lines = without_first_lines(reader->lines, header_lines - 1);
    Row row;
    if (!lines_take_row(&lines, &reader->scanning.layout, &row) || row.filled_count == 0 ||
        row.filled_count != reader->schema->arity)
        return;
    for (size_t i = 0; i < row.filled_count; i++) {
        String text = without_spaces(row.cells[i].text);
        if (text.length > 0 && strchr("+-.0123456789", text.bytes[0]))
            return;
    }
    reader->scanning.header = header_copy(reader->scratch, &row);
}

/* Returns how many lines stand before the data. */
static uint64_t find_data(FactReader *reader) {
    const ooddl_fact_format *format = &reader->schema->format;
    Layout *layout = &reader->scanning.layout;
    Lines lines = reader->lines;
    bool has_separator = format->delimiter || !layout->is_sheet ||
                         take_separator_line(&lines, layout) || reader->schema->arity < 2;
    bool skips_lines = format->has_header_lines && format->header_lines > 0;
    if (skips_lines && layout->is_sheet)
        lines = without_first_lines(lines, format->header_lines - 1);
    LayoutTrial found = survey(reader, lines, *layout);
    if (!has_separator)
        found = choose_separator(reader, lines, found);
    *layout = found.layout;
    layout->is_spaced =
        layout->is_sheet && layout->separator != '\t' && found.has_space && !found.lacks_space;
    if (layout->is_spaced)
        found = survey(reader, lines, *layout);
    if (skips_lines)
        note_skipped_header(reader, format->header_lines);
    if (format->has_header_lines)
        return format->header_lines;
    if (take_header(reader, &found))
        return count_line_feeds(reader->lines.start, found.data);
    reader->may_have_header = true;
    if (layout->is_sheet && !found.header)
        suspect_first_row(reader, lines);
    return count_line_feeds(reader->lines.start, lines.start);
}

uint64_t layout_detect(FactReader *reader) {
    bool guesses_quotes = reader->schema->format.quotes == OODDL_QUOTES_AUTO;
    if (guesses_quotes && !reader->scanning.layout.is_sheet)
        suspect_quotes(reader);
    uint64_t skipped = find_data(reader);
    Lines data = without_first_lines(reader->lines, skipped);
    if (guesses_quotes)
        suspect_spaces(reader, data);
    for (uint32_t column = 0; column < reader->schema->arity; column++)
        if (reader->schema->types[column] == CELL_ANY && suspect_numbers(reader, data, column))
            break;
    return skipped;
}
