/* What a file's first rows say of its form. Whatever is a guess comes with a warning. */
#include <string.h>

#include "facts/read/reader.h"

enum {
    SAMPLE_ROWS = 32
};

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

static bool is_ignored(char byte) {
    return byte == ' ' || byte == '_' || byte == '-';
}

static int lower_case(char byte) {
    return byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte;
}

/* "First Name" names first_name and firstName. */
static bool names_column(const FactSchema *schema, Cell cell, uint32_t column) {
    const char *name = column_name(schema, column);
    if (!name || !name[strspn(name, "_")])
        return false;
    for (size_t i = 0; i < cell.text.length; i++) {
        name += strspn(name, "_");
        if (!is_ignored(cell.text.bytes[i]) &&
            (!*name || lower_case(*name++) != lower_case(cell.text.bytes[i])))
            return false;
    }
    return !name[strspn(name, "_")];
}

static bool names_columns_in_order(const FactSchema *schema, const Layout *layout, const Row *row) {
    bool named = schema->arity > 0 && row_fits(row, layout, schema->arity);
    for (uint32_t i = 0; named && i < schema->arity; i++)
        named = names_column(schema, row->cells[i], i);
    return named;
}

/* Whether exactly one cell names each column. If so, `sources` says which. */
static bool find_columns(const FactSchema *schema, const Row *row, uint8_t *sources) {
    bool named = schema->arity > 0 && row->count <= COUNT_OF(row->cells);
    for (uint32_t column = 0; named && column < schema->arity; column++) {
        size_t matches = 0;
        for (size_t i = 0; i < row->count; i++) {
            if (names_column(schema, row->cells[i], column)) {
                sources[column] = (uint8_t)i;
                matches++;
            }
        }
        named = matches == 1;
    }
    return named;
}

static bool is_header(const FactSchema *schema, const Layout *layout, const Row *row) {
    uint8_t sources[OODDL_MAX_ARITY];
    return names_columns_in_order(schema, layout, row) ||
           (layout->is_sheet && find_columns(schema, row, sources));
}

static void count_spaces(LayoutTrial *found, const Row *row) {
    for (size_t i = 1; i < row->filled_count && i < COUNT_OF(row->cells); i++) {
        if (row->cells[i].start[0] == ' ')
            found->has_space = true;
        else if (!row->cells[i].is_quoted && row->cells[i].text.length > 0)
            found->lacks_space = true;
    }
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
            reader->schema->types[i] == CELL_INTEGER || reader->schema->types[i] == CELL_FLOAT)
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

static void follow_header(FactReader *reader, const LayoutTrial *found) {
    const FactSchema *schema = reader->schema;
    Row row;
    if (!lines_take_row(&(Lines){found->header, found->data, false}, &found->layout, &row) ||
        names_columns_in_order(schema, &found->layout, &row))
        return;
    uint8_t *sources = NEW_ARRAY(reader->scratch, uint8_t, schema->arity);
    find_columns(schema, &row, sources);
    reader->scanning.sources = sources;
    reader->scanning.header_width = row.filled_count;
}

/* A .facts file is not meant to have a header, and single letters are as likely to be data. */
static bool accepts_header(const FactReader *reader, const LayoutTrial *found) {
    const FactSchema *schema = reader->schema;
    if (found->layout.is_sheet) {
        if (!found->has_data_above)
            return true;
        warn_of_header(reader, found->header,
                       found->follows_blank ? "and is skipped, as are the rows above it"
                                            : "but is read as data, as are the rows above it");
        return found->follows_blank;
    }
    bool has_words = false;
    for (uint32_t i = 0; i < schema->arity; i++) {
        if (schema->types[i] == CELL_INTEGER || schema->types[i] == CELL_FLOAT)
            return true;
        has_words |= strlen(column_name(schema, i)) > 1;
    }
    if (has_words)
        warn_of_header(reader, found->header, "and is skipped");
    return has_words;
}

uint64_t layout_detect(FactReader *reader) {
    const ooddl_fact_format *format = &reader->schema->format;
    Layout *layout = &reader->scanning.layout;
    Lines lines = reader->lines;
    bool has_separator = format->delimiter || !layout->is_sheet ||
                         take_separator_line(&lines, layout) || reader->schema->arity < 2;
    if (format->has_header_lines && layout->is_sheet)
        for (uint64_t i = 1; i < format->header_lines && lines.start < lines.end; i++)
            lines.start = (char *)memchr(lines.start, '\n', (size_t)(lines.end - lines.start)) + 1;
    LayoutTrial found = survey(reader, lines, *layout);
    if (!has_separator)
        found = choose_separator(reader, lines, found);
    *layout = found.layout;
    layout->is_spaced =
        layout->is_sheet && layout->separator != '\t' && found.has_space && !found.lacks_space;
    if (layout->is_spaced)
        found = survey(reader, lines, *layout);
    if (format->has_header_lines)
        return format->header_lines;
    if (found.header && accepts_header(reader, &found)) {
        follow_header(reader, &found);
        return count_line_feeds(reader->lines.start, found.data);
    }
    reader->may_have_header = true;
    if (layout->is_sheet && !found.header)
        suspect_first_row(reader, lines);
    return count_line_feeds(reader->lines.start, lines.start);
}
