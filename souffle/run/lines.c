#include "souffle/run/lines.h"

#include <float.h>

#include "base/value/number.h"
#include "base/value/pieces.h"
#include "souffle/run/files.h"
#include "souffle/run/rows.h"

enum {
    PREFETCHED_CELLS = 16
};

Page page_create(const Model *model, Heap *parent, const Transfer *output) {
    Heap *heap = heap_create_child(parent);
    const char *delimiter = transfer_delimiter(output);
    return (Page){.model = model,
                  .attributes = output->relation->attributes,
                  .delimiter = {delimiter, strlen(delimiter)},
                  .quoting = output->rfc4180,
                  .text = text_create(heap),
                  .symbol = text_create(heap),
                  .written = NEW_ARRAY(heap, Written, output->relation->attributes.count)};
}

Value *page_begin(Page *page, size_t row_count) {
    VECTOR_RESERVE(page->text.heap, page->cells, row_count * page->attributes.count);
    page->cells.count = row_count * page->attributes.count;
    page->row_count = row_count;
    page->row = 0;
    return page->cells.items;
}

static void write_symbol(Page *page, Value value) {
    Text *text = &page->text;
    if (!page->quoting) {
        text_add_pieces(text, value_to_pieces(page->model->values, value));
        return;
    }
    String symbol = value_read_string(page->model->values, value, &page->symbol);
    text_add(text, page->open.count ? "\"\"" : "");
    for (const char *quote; (quote = memchr(symbol.bytes, '"', symbol.length));) {
        size_t before = (size_t)(quote - symbol.bytes);
        text_append(text, symbol.bytes, before);
        text_add(text, "\\\"\"");
        symbol = (String){quote + 1, symbol.length - before - 1};
    }
    text_append(text, symbol.bytes, symbol.length);
    text_add(text, page->open.count ? "\"\"" : "");
}

/* Writes all of a plain value, or opens a structure. */
static void write_start(Page *page, const SouffleType *type, Value value) {
    ValueStore *values = page->model->values;
    Text *text = &page->text;
    ValueKind kind = value_kind(values, value);
    if (kind == OODDL_INTEGER) {
        text_add_integer(text, values, value);
    } else if (kind == OODDL_FLOAT) {
        unsigned size = page->model->word_size;
        text_format(text, "%.*g", size == NARROW_WORD ? FLT_DECIMAL_DIG : DBL_DECIMAL_DIG,
                    word_round(size, value_to_float(values, value)));
    } else if (kind == OODDL_STRING && type->sort == SORT_RECORD) {
        text_add(text, "nil");
    } else if (kind == OODDL_STRING) {
        write_symbol(page, value);
    } else {
        const SouffleType *shape = output_shape(page->model, text->heap->context, type, value);
        if (shape->owner) {
            text_add(text, "$");
            text_add(text, shape->name.name);
            if (shape->fields.count == 0)
                return;
        }
        text_append(text, shape->owner ? "(" : "[", 1);
        VECTOR_PUSH(page->text.heap, page->open,
                    (Unwritten){shape, value_parts(values, value).items, 0});
    }
}

/* False if the text passes the limit before they are all closed. */
static bool write_open_structures(Page *page, size_t limit) {
    Text *text = &page->text;
    while (page->open.count && text->length < limit) {
        Unwritten *open = &page->open.items[page->open.count - 1];
        size_t field = open->next++;
        if (field < open->shape->fields.count) {
            if (field)
                text_add(text, ", ");
            write_start(page, open->shape->fields.items[field].type, open->parts[field]);
        } else {
            text_append(text, open->shape->owner ? ")" : "]", 1);
            page->open.count--;
        }
    }
    return page->open.count == 0;
}

/* Begins the cell or goes on with it, and tells whether it is whole. */
static bool write_cell(Page *page, Value value, size_t limit) {
    Text *text = &page->text;
    Written *written = &page->written[page->column];
    if (written->value == value) {
        char *end = text_extend(text, written->length);
        memcpy(end, text->bytes + written->start, written->length);
        return true;
    }
    const SouffleType *type = page->attributes.items[page->column].type;
    bool quoted = page->quoting && !(type->sort & SORT_NUMERIC);
    bool resumed = page->open.count > 0;
    size_t start = text->length;
    if (!resumed && quoted)
        text_add(text, "\"");
    if (!resumed)
        write_start(page, type, value);
    if (!write_open_structures(page, limit))
        return false;
    if (quoted)
        text_add(text, "\"");
    *written = (Written){resumed ? NO_VALUE : value, start, text->length - start};
    return true;
}

static void end_cell(Page *page) {
    if (++page->column == page->attributes.count) {
        text_add(&page->text, "\n");
        page->column = 0;
        page->row++;
    } else if (page->delimiter.length == 1) {
        *text_extend(&page->text, 1) = page->delimiter.bytes[0];
    } else {
        text_append(&page->text, page->delimiter.bytes, page->delimiter.length);
    }
}

void page_fill(Page *page, size_t limit) {
    size_t width = page->attributes.count;
    page->text.length = 0;
    for (; width == 0 && !page_is_done(page); page->row++)
        text_add(&page->text, "()\n");
    for (size_t i = 0; i < width; i++)
        page->written[i].value = NO_VALUE;
    for (size_t i = page->row * width + page->column;
         i < page->cells.count && page->text.length < limit; i++) {
        size_t ahead = i + PREFETCHED_CELLS;
        if (ahead < page->cells.count &&
            (ahead < width || page->cells.items[ahead] != page->cells.items[ahead - width]))
            value_prefetch(page->model->values, page->cells.items[ahead]);
        if (write_cell(page, page->cells.items[i], limit))
            end_cell(page);
    }
}
