/* A row is a fixed piece of text before each value, and one after the last that depends on the
 * row's truth. Each distinct value is written out and escaped once, when a row first has it, so the
 * work for a row is a few copies. */
#include "cli/output/formats.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/output/buffer.h"
#include "cli/terminal/messages.h"
#include "cli/terminal/signals.h"

enum {
    ROWS_BETWEEN_CHECKS = 256,
    HEADER_ROWS = 32,   /* among so many, a reader looks for a header */
    ENCODING_ROWS = 256 /* these hold all the bytes from which it tells the encoding */
};

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

/* A part of the pool. Its end is zero until it has been written. */
typedef struct {
    size_t start, end;
} PoolSpan;

typedef struct {
    ooddl_status status;
    OutputFile *output;
    Format format;
    bool guards_formulas;
    bool is_facts_file; /* whose cells are their bytes */
    bool marks_names;   /* quotes tell a row that spells the variables from a header */
    ooddl_engine *engine;
    const ooddl_answers *answers;
    const ooddl_query_info *query;
    const char *mark; /* before each row, or null */

    Buffer pool;
    PoolSpan *values;    /* by cell */
    PoolSpan *leads;     /* by column */
    PoolSpan endings[2]; /* of a true row, and an undefined one */
} AnswerPrinter;

static void pool_append(AnswerPrinter *printer, const char *bytes, size_t length) {
    buffer_append(&printer->pool, bytes, length);
    if (printer->pool.failed && !printer->status)
        printer->status = complain_of_memory();
}

static void pool_add(AnswerPrinter *printer, const char *string) {
    pool_append(printer, string, strlen(string));
}

static void print_span(AnswerPrinter *printer, PoolSpan span) {
    if (span.end > span.start)
        output_write(printer->output, printer->pool.bytes + span.start, span.end - span.start);
}

static void print_quoted(AnswerPrinter *printer, PoolSpan span) {
    output_add(printer->output, "\"");
    print_span(printer, span);
    output_add(printer->output, "\"");
}

static bool holds_any(ooddl_text text, const char *bytes) {
    for (size_t i = 0; i < text.length; i++) {
        i += strcspn(text.bytes + i, bytes);
        if (text.bytes[i])
            return true;
    }
    return false;
}

/* At the start of a file, these tell its encoding, its separator, or that it is an archive. */
static bool starts_with_signature(ooddl_text text) {
    static const char *const signatures[] = {BYTE_ORDER_MARK, "sep=", "PK\3\4", "BZh91AY&SY"};
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++)
        if (text.bytes[0] == signatures[i][0] &&
            strncmp(text.bytes, signatures[i], strlen(signatures[i])) == 0)
            return true;
    return false;
}

/* Whether the bare text would be read back as something else. In CSV, that includes by a reader
 * that guesses the separator, or trims cells. */
static bool needs_quotes(Format format, ooddl_text text) {
    if (text.bytes[0] == '"' || starts_with_signature(text) ||
        strspn(text.bytes, " ") == text.length)
        return text.length > 0 || format == FORMAT_CSV;
    if (format == FORMAT_TSV)
        return holds_any(text, "\t\r\n");
    return holds_any(text, "\",;|\t\r\n") || text.bytes[0] == ' ' ||
           text.bytes[text.length - 1] == ' ';
}

static void pool_cell(AnswerPrinter *printer, ooddl_text text, bool guarded) {
    bool quoted = needs_quotes(printer->format, text);
    pool_add(printer, quoted ? "\"" : "");
    pool_add(printer, guarded ? "'" : "");
    const char *end = text.bytes + text.length;
    for (const char *rest = text.bytes; rest < end;) {
        const char *quote = quoted ? memchr(rest, '"', (size_t)(end - rest)) : NULL;
        pool_append(printer, rest, (size_t)((quote ? quote : end) - rest));
        pool_add(printer, quote ? "\"\"" : "");
        rest = quote ? quote + 1 : end;
    }
    pool_add(printer, quoted ? "\"" : "");
}

static void refuse_in_facts_file(AnswerPrinter *printer, const char *what) {
    if (!printer->status)
        printer->status = complain(OODDL_ERROR,
                                   "cannot write %s: a .facts file has no quotes, so it cannot "
                                   "hold %s; name it .tsv",
                                   printer->output->name, what);
}

/* Whether the engine gave the text that was asked for. */
static bool accept_text(AnswerPrinter *printer, ooddl_status status) {
    if (!printer->status)
        printer->status = checked(printer->engine, status);
    return !printer->status;
}

static void pool_json_string(AnswerPrinter *printer, const char *string) {
    ooddl_text text;
    if (accept_text(printer, ooddl_string_text(printer->engine, string, OODDL_STYLE_JSON, &text)))
        pool_append(printer, text.bytes, text.length);
}

static bool is_negative_number(AnswerPrinter *printer, uint32_t cell) {
    ooddl_text text;
    return accept_text(printer,
                       ooddl_value_text(printer->answers, cell, OODDL_STYLE_JSON, &text)) &&
           text.bytes[0] == '-';
}

static PoolSpan write_value(AnswerPrinter *printer, uint32_t cell) {
    ooddl_style style = printer->format == FORMAT_TEXT   ? printer->query->style
                        : printer->format == FORMAT_JSON ? OODDL_STYLE_JSON
                                                         : OODDL_STYLE_CELL;
    bool may_guard = printer->guards_formulas && !is_negative_number(printer, cell);
    size_t start = printer->pool.length;
    ooddl_text text;
    if (!accept_text(printer, ooddl_value_text(printer->answers, cell, style, &text)))
        return (PoolSpan){0};
    if (printer->is_facts_file && holds_any(text, "\t\r\n"))
        refuse_in_facts_file(printer, "a tab or a line break");
    if (style == OODDL_STYLE_CELL && !printer->is_facts_file)
        pool_cell(printer, text, may_guard && ooddl_needs_guard(text.bytes, text.length));
    else
        pool_append(printer, text.bytes, text.length);
    return (PoolSpan){start, printer->pool.length};
}

static const char *separator(Format format) {
    static const char *const separators[] = {
        [FORMAT_TEXT] = ", ", [FORMAT_TSV] = "\t", [FORMAT_CSV] = ",", [FORMAT_JSON] = ","};
    return separators[format];
}

static PoolSpan write_lead(AnswerPrinter *printer, size_t column) {
    size_t start = printer->pool.length;
    const char *name = printer->query->variables[column];
    pool_add(printer, column ? separator(printer->format) : "");
    if (printer->format == FORMAT_TEXT && !printer->query->is_main) {
        pool_add(printer, name);
        pool_add(printer, " = ");
    } else if (printer->format == FORMAT_JSON) {
        pool_json_string(printer, name);
        pool_add(printer, ":");
    }
    return (PoolSpan){start, printer->pool.length};
}

/* In a table, a query without variables has its truth to show if nothing else. */
static bool has_truth_field(Format format, const ooddl_query_info *query) {
    bool is_table = format == FORMAT_TSV || format == FORMAT_CSV;
    return query->three_valued || (is_table && query->variable_count == 0);
}

static PoolSpan write_ending(AnswerPrinter *printer, bool undefined) {
    size_t start = printer->pool.length;
    bool ground = printer->query->variable_count == 0;
    bool json = printer->format == FORMAT_JSON;
    if (printer->format == FORMAT_TEXT) {
        static const char *const marks[2][2] = {{"", " (undefined)"}, {"true", "(undefined)"}};
        pool_add(printer, marks[ground][undefined]);
    } else if (has_truth_field(printer->format, printer->query)) {
        pool_add(printer, ground ? "" : separator(printer->format));
        pool_add(printer, json ? "\"truth\":\"" : "");
        pool_add(printer, undefined ? "undefined" : "true");
        pool_add(printer, json ? "\"" : "");
    }
    pool_add(printer, json ? "}" : "\n");
    return (PoolSpan){start, printer->pool.length};
}

static PoolSpan write_mark(AnswerPrinter *printer) {
    size_t start = printer->pool.length;
    if (printer->format == FORMAT_JSON) {
        pool_add(printer, "{");
    } else if (printer->mark) {
        pool_add(printer, printer->mark);
        pool_add(printer, printer->format == FORMAT_TEXT ? " " : separator(printer->format));
    }
    return (PoolSpan){start, printer->pool.length};
}

/* Bare, a row of empty strings would be taken for a blank line. */
static void mark_empty_row(AnswerPrinter *printer) {
    if (!printer->is_facts_file)
        output_add(printer->output, "\"\"");
    else if (printer->query->variable_count == 1)
        refuse_in_facts_file(printer, "an empty string alone");
}

/* Before any of the row is printed, so that a failure leaves no half of one. */
static bool write_values(AnswerPrinter *printer, const uint32_t *row) {
    for (size_t column = 0; column < printer->query->variable_count; column++)
        if (printer->values[row[column]].end == 0)
            printer->values[row[column]] = write_value(printer, row[column]);
    return !printer->status;
}

/* As a header names a column: in any letter case, with any spaces, hyphens and underscores. */
static bool names_variable(const AnswerPrinter *printer, PoolSpan value, const char *name) {
    for (size_t i = value.start; i < value.end; i++) {
        unsigned char byte = (unsigned char)printer->pool.bytes[i];
        name += strspn(name, "_");
        if (byte != ' ' && byte != '-' && byte != '_' &&
            (!*name || tolower((unsigned char)*name++) != tolower(byte)))
            return false;
    }
    return value.end > value.start && !name[strspn(name, "_")];
}

static bool names_all_variables(const AnswerPrinter *printer, const uint32_t *row) {
    size_t count = printer->query->variable_count;
    bool named = true;
    for (size_t i = 0; i < count && named; i++) {
        named = false;
        for (size_t column = 0; column < count && !named; column++)
            named =
                names_variable(printer, printer->values[row[column]], printer->query->variables[i]);
    }
    return named;
}

static bool repeats_header(const AnswerPrinter *printer, const uint32_t *row) {
    for (size_t column = 0; column < printer->query->variable_count; column++) {
        PoolSpan value = printer->values[row[column]];
        const char *name = printer->query->variables[column];
        const char *bytes = printer->pool.bytes + value.start;
        if (value.end == value.start || *bytes != *name ||
            strlen(name) != value.end - value.start || memcmp(bytes, name, strlen(name)) != 0)
            return false;
    }
    return true;
}

static bool looks_like_header(const AnswerPrinter *printer, const uint32_t *row, size_t number) {
    return printer->format == FORMAT_CSV
               ? repeats_header(printer, row)
               : number < HEADER_ROWS && names_all_variables(printer, row);
}

/* What a reader would not take for data, where no quotes can say that it is. */
static void check_facts_row(AnswerPrinter *printer, const uint32_t *row) {
    PoolSpan first = printer->values[row[0]];
    if (first.end - first.start >= strlen(BYTE_ORDER_MARK) &&
        memcmp(printer->pool.bytes + first.start, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
        refuse_in_facts_file(printer, "a row that starts with a byte-order mark");
}

static void print_row(AnswerPrinter *printer, const uint32_t *row, size_t width, bool marked) {
    size_t columns = printer->query->variable_count;
    size_t length = 0;
    for (size_t column = 0; column < columns; column++) {
        PoolSpan value = printer->values[row[column]];
        print_span(printer, printer->leads[column]);
        if (marked && column == 0)
            print_quoted(printer, value);
        else
            print_span(printer, value);
        length += value.end - value.start;
    }
    if (length == 0 && printer->format == FORMAT_TSV &&
        !has_truth_field(printer->format, printer->query))
        mark_empty_row(printer);
    print_span(printer, printer->endings[width > columns && row[columns]]);
}

static void print_rows(AnswerPrinter *printer, const ooddl_answers *answers) {
    for (size_t i = 0; i < printer->query->variable_count; i++)
        printer->leads[i] = write_lead(printer, i);
    printer->endings[false] = write_ending(printer, false);
    printer->endings[true] = write_ending(printer, true);
    PoolSpan mark = write_mark(printer);
    for (size_t i = 0; i < answers->count && !printer->output->status; i++) {
        const uint32_t *row = answers->width ? answers->cells + i * answers->width : &(uint32_t){0};
        if (i % ROWS_BETWEEN_CHECKS == 0 && signals_cancelled() && !printer->status)
            printer->status = complain(OODDL_INTERRUPTED, "interrupted after %zu of %zu answers", i,
                                       answers->count);
        if (!write_values(printer, row))
            return;
        if (printer->is_facts_file && printer->query->variable_count > 0)
            check_facts_row(printer, row);
        if (i > 0 && printer->format == FORMAT_JSON)
            output_add(printer->output, ",");
        print_span(printer, mark);
        print_row(printer, row, answers->width,
                  printer->marks_names && looks_like_header(printer, row, i));
    }
}

/* Scripts that ask for `p(X)` expect a bare `x` on standard output. A reader warns of that one. */
static bool marks_names(const Options *options, const ooddl_query_info *query) {
    bool marks = options->output && query->variable_count > 0;
    for (size_t i = 0; i < query->variable_count; i++)
        marks |= strlen(query->variables[i]) > 1;
    return marks && (options->format == FORMAT_TSV || options->format == FORMAT_CSV);
}

ooddl_status format_rows(OutputFile *output, const Options *options, ooddl_engine *engine,
                         const ooddl_query_info *query, const ooddl_answers *answers,
                         const char *mark) {
    PoolSpan *spans = calloc(answers->value_count + query->variable_count + 1, sizeof *spans);
    if (!spans)
        return complain_of_memory();
    Format format = options->format;
    const char *extension = options->output ? strrchr(options->output, '.') : NULL;
    AnswerPrinter printer = {
        .output = output, .format = format, .engine = engine, .query = query, .mark = mark};
    printer.guards_formulas = format == FORMAT_CSV && !options->fact_format.keeps_formulas;
    printer.is_facts_file =
        format == FORMAT_TSV && extension && strcasecmp(extension, ".facts") == 0;
    printer.marks_names = !mark && !printer.is_facts_file && marks_names(options, query);
    printer.answers = answers;
    printer.values = spans;
    printer.leads = spans + answers->value_count;
    print_rows(&printer, answers);
    buffer_release(&printer.pool);
    free(spans);
    return printer.status ? printer.status : output->status;
}

ooddl_status format_json_string(OutputFile *output, ooddl_engine *engine, const char *string) {
    ooddl_text text;
    ooddl_status status = ooddl_string_text(engine, string, OODDL_STYLE_JSON, &text);
    output_add(output, status ? "\"\"" : text.bytes);
    return checked(engine, status);
}

ooddl_status format_json_query(OutputFile *output, ooddl_engine *engine,
                               const ooddl_query_info *query) {
    output_add(output, "\"query\":");
    ooddl_status status = format_json_string(output, engine, query->text);
    output_add(output, ",\"variables\":[");
    for (size_t i = 0; i < query->variable_count && !status; i++) {
        output_add(output, i ? "," : "");
        status = format_json_string(output, engine, query->variables[i]);
    }
    output_add(output, "]");
    return status;
}

static void print_csv_header(OutputFile *output, const ooddl_query_info *query) {
    for (size_t i = 0; i < query->variable_count; i++) {
        output_add(output, i ? "," : "");
        output_add(output, query->variables[i]);
    }
    if (has_truth_field(FORMAT_CSV, query))
        output_add(output, query->variable_count ? ",truth" : "truth");
    output_add(output, "\n");
}

/* Zero bytes near its start make a file look like UTF-16, unless a mark says otherwise. */
static bool needs_byte_order_mark(const ooddl_query_info *query, const ooddl_answers *answers) {
    size_t zeros = 0;
    for (size_t row = 0; row < answers->count && row < ENCODING_ROWS; row++) {
        for (size_t column = 0; column < query->variable_count; column++) {
            const ooddl_value_info *value;
            if (ooddl_inspect(answers, answers->cells[row * answers->width + column], &value))
                return false;
            for (size_t i = 0; value->kind == OODDL_KIND_STRING && i < value->length; i++)
                zeros += value->bytes[i] == '\0';
        }
    }
    return zeros > 1;
}

ooddl_status format_answers(OutputFile *output, const Options *options, ooddl_engine *engine,
                            const ooddl_query_info *query, const ooddl_answers *answers) {
    Format format = options->format;
    ooddl_status status = OODDL_OK;
    if (options->output && (format == FORMAT_TSV || format == FORMAT_CSV) &&
        needs_byte_order_mark(query, answers))
        output_add(output, BYTE_ORDER_MARK);
    if (format == FORMAT_JSON) {
        output_add(output, "{");
        status = format_json_query(output, engine, query);
        output_add(output, ",\"answers\":[");
    } else if (format == FORMAT_CSV) {
        print_csv_header(output, query);
    }
    if (!status)
        status = format_rows(output, options, engine, query, answers, NULL);
    if (format == FORMAT_JSON)
        output_add(output, "]}\n");
    else if (answers->count == 0 && (format == FORMAT_TEXT || query->variable_count == 0))
        output_add(output, "false\n");
    return status ? status : output->status;
}
