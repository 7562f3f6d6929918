/* Rows of an output as lines of text. Several threads may each fill a page of their own. */
#ifndef OODDL_SOUFFLE_RUN_LINES_H
#define OODDL_SOUFFLE_RUN_LINES_H

#include "base/text/text.h"
#include "souffle/model.h"

typedef struct {
    const SouffleType *shape; /* a record or a branch */
    const Value *parts;
    size_t next;
} Unwritten;

/* Where a column's last cell stands in the text, for the next line to copy if it has the same. */
typedef struct {
    Value value; /* or NO_VALUE */
    size_t start, length;
} Written;

typedef struct {
    const Model *model;
    Attributes attributes;
    String delimiter;
    bool quoting;
    Text text;           /* its heap is the page's own */
    Text symbol;         /* on its way to being quoted */
    VECTOR(Value) cells; /* of the rows */
    size_t row_count;
    size_t row, column;     /* of the cell to be written next, or being written */
    VECTOR(Unwritten) open; /* within that cell */
    Written *written;       /* by column */
} Page;

Page page_create(const Model *model, Heap *parent, const Transfer *output);
/* Gives it new rows. The caller fills in their cells. */
Value *page_begin(Page *page, size_t row_count);
/* Replaces the text with the next lines. It stops, even within a cell, once past `limit` bytes. */
void page_fill(Page *page, size_t limit);

static inline bool page_is_done(const Page *page) {
    return page->row == page->row_count;
}

#endif
