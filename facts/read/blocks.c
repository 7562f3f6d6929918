#include "facts/read/blocks.h"

#include <string.h>

enum {
    LONGEST_ROW = 1 << 28,
    LONGEST_CHARACTER = 16 /* in UTF-8, of what one step of a decoder gives */
};

/* With room for a missing last line feed. */
static size_t padded_size(size_t capacity) {
    return BLOCK_PADDING + capacity + 1 + BLOCK_PADDING;
}

void block_reserve(TextBlock *block, size_t capacity) {
    if (capacity <= block->capacity)
        return;
    char *padded = heap_resize(block->heap, block->buffer ? block->buffer - BLOCK_PADDING : NULL,
                               padded_size(block->capacity), padded_size(capacity));
    block->buffer = (char *)memset(padded, 0, BLOCK_PADDING) + BLOCK_PADDING;
    block->capacity = capacity;
}

void block_seal(TextBlock *block) {
    memset(block->buffer + block->filled, 0, BLOCK_PADDING);
}

static void returns_to_feeds(char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++)
        bytes[i] = (char)(bytes[i] == '\r' ? '\n' : bytes[i]);
}

/* Reads until the block holds about `size` bytes. */
static void fill(Cutter *cutter, TextBlock *block, size_t size) {
    block_reserve(block, size);
    size_t before = block->filled;
    while (block->filled + LONGEST_CHARACTER <= size && !cutter->at_end) {
        size_t count = input_read(cutter->input, block->heap->context,
                                  block->buffer + block->filled, size - block->filled);
        cutter->at_end = count == 0;
        block->filled += count;
    }
    cutter->bytes_read += block->filled - before;
    if (cutter->lines_end_in_return)
        returns_to_feeds(block->buffer + before, block->filled - before);
}

static void find_lines(const Cutter *cutter, TextBlock *block) {
    bool is_complete = cutter->at_end && !cutter_fault(cutter);
    if (is_complete && block->filled > 0 && block->buffer[block->filled - 1] != '\n')
        block->buffer[block->filled++] = '\n';
    block_seal(block);
    const char *end = block->buffer + block->filled;
    while (end > block->buffer && end[-1] != '\n')
        end--;
    block->lines = (Lines){block->buffer, end, !is_complete};
}

/* The size to try when `size` held no whole row. */
static size_t enlarged(Cutter *cutter, size_t size) {
    if (size < LONGEST_ROW)
        return 2 * size;
    cutter->found_long_row = cutter->at_end = true;
    return size;
}

/* A quote within a bare cell opens nothing. The separator of a CSV file is not yet known. */
static bool may_precede_quote(char byte, const Layout *layout) {
    const char *others = layout->quotes == QUOTES_STRICT ? "\r,;|\t " : "\r";
    return byte == layout->separator || (byte && strchr(others, byte));
}

/* Whether lines end in a carriage return alone. A quoted cell may still have line feeds. */
static bool shows_returns(const TextBlock *block, const Layout *layout) {
    bool quoted = false;
    bool has_closed = false; /* just now, so that another quote makes a pair */
    bool found = false;
    const char *feed = memchr(block->buffer, '\n', block->filled);
    size_t first_line = feed ? (size_t)(feed - block->buffer) : block->filled;
    if (first_line < 2 || !memchr(block->buffer, '\r', first_line - 1))
        return false;
    for (size_t i = 0; i < block->filled; i++) {
        bool is_quote = block->buffer[i] == '"' && layout->quotes != QUOTES_NONE;
        bool opens = is_quote && !quoted &&
                     (i == 0 || has_closed || may_precede_quote(block->buffer[i - 1], layout));
        has_closed = is_quote && quoted;
        quoted = opens || (quoted && !is_quote);
        if (!quoted && block->buffer[i] == '\n')
            return false;
        found |= !quoted && block->buffer[i] == '\r';
    }
    return found;
}

void cutter_preview(Cutter *cutter, TextBlock *block) {
    for (size_t size = BLOCK_SIZE;; size = enlarged(cutter, size)) {
        fill(cutter, block, size);
        if (shows_returns(block, cutter->layout)) {
            cutter->lines_end_in_return = true;
            returns_to_feeds(block->buffer, block->filled);
        }
        find_lines(cutter, block);
        if (block->lines.end > block->buffer || cutter->at_end)
            break;
    }
    cutter->carried = (String){block->buffer, block->filled};
}

static void skip_lines(Cutter *cutter, Lines *lines) {
    for (; cutter->lines_to_skip > 0 && lines->start < lines->end; cutter->lines_to_skip--)
        lines->start = (char *)memchr(lines->start, '\n', (size_t)(lines->end - lines->start)) + 1;
}

/* The carried text may lie in this very block, which then has room for it and does not move. */
bool cutter_next(Cutter *cutter, TextBlock *block) {
    String carried = cutter->carried;
    size_t size = BLOCK_SIZE;
    while (size + 1 < carried.length)
        size *= 2;
    block_reserve(block, size);
    memmove(block->buffer, carried.bytes, carried.length);
    block->filled = carried.length;
    Lines *lines = &block->lines;
    for (;; size = enlarged(cutter, size)) {
        fill(cutter, block, size);
        find_lines(cutter, block);
        skip_lines(cutter, lines);
        lines->end = lines_rows_end(*lines, cutter->layout);
        if (lines->end > block->buffer || cutter->at_end)
            break;
    }
    lines->may_continue = false;
    cutter->carried = (String){lines->end, (size_t)(block->buffer + block->filled - lines->end)};
    return lines->end > block->buffer;
}

const char *cutter_fault(const Cutter *cutter) {
    return cutter->found_long_row ? "a row is over 256 MiB" : input_fault(cutter->input);
}
