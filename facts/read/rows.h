/* Cutting the text of a fact file into rows and cells, in the general way. */
#ifndef OODDL_FACTS_READ_ROWS_H
#define OODDL_FACTS_READ_ROWS_H

#include "base/value/value.h"

typedef enum {
    QUOTES_NONE,
    QUOTES_LENIENT, /* a cell that only begins like a quoted one is its bytes */
    QUOTES_STRICT   /* as in RFC 4180 */
} Quotes;

typedef struct {
    char separator;
    Quotes quotes;
    bool is_sheet;   /* a spreadsheet may have saved it, with empty rows and columns */
    bool is_edited;  /* rows may end in empty cells, and start with a byte-order mark */
    bool is_spaced;  /* a space follows each separator */
    bool has_guards; /* an apostrophe may stand before what looks like a formula */
} Layout;

typedef struct {
    String text;       /* within its quotes, where a quote is still written twice */
    const char *start; /* in the file */
    bool is_quoted;
} Cell;

/* Only the first OODDL_MAX_ARITY + 1 cells are kept. */
typedef struct {
    Cell cells[OODDL_MAX_ARITY + 1];
    size_t count;
    size_t filled_count;     /* up to the last cell that is quoted or more than spaces */
    const char *end;         /* before the line end */
    const char *stray_quote; /* the first that breaks strict rules, or null */
} Row;

/* Whether the row has so many cells, and nothing more. */
static inline bool row_fits(const Row *row, const Layout *layout, size_t width) {
    return row->count == width ||
           (layout->is_edited && row->count > width && row->filled_count <= width);
}

/* Text that ends in a line feed. */
typedef struct {
    const char *start, *end;
    bool may_continue; /* so a quote that is still open may yet close */
} Lines;

/* Takes the first row off `lines`. False if there is no whole one. */
bool lines_take_row(Lines *lines, const Layout *layout, Row *row);
/* Where the last whole row ends. */
const char *lines_rows_end(Lines lines, const Layout *layout);
size_t count_line_feeds(const char *start, const char *end);

static inline int lower_case(char byte) {
    return byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte;
}

static inline bool is_alphanumeric(char byte) {
    return (lower_case(byte) >= 'a' && lower_case(byte) <= 'z') || (byte >= '0' && byte <= '9');
}

/* For a place in text that ends in a line feed. */
static inline bool is_byte_order_mark(const char *place) {
    return place[0] == '\xEF' && place[1] == '\xBB' && place[2] == '\xBF';
}

bool equal_in_any_case(String left, String right);
String without_spaces(String text);
/* As an integer prints: no plus, no leading zero, no -0. */
bool is_plain_integer(String text);

#endif
