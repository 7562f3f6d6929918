/* The usual rows of a fact file. Loading them is most of the time of a typical query.
 *
 * A first pass finds every separator and line feed of a block, 64 bytes at a time, so that the work
 * on one cell need not wait for that on the last. The second converts short integers with a few
 * multiplications, and queues strings, so that the cache misses of their lookups overlap. It stops
 * at the first line that is unusual, and leaves the rest to the general code of reader.c.
 */
#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "base/text/encoding.h"
#include "facts/read/digits.h"
#include "facts/read/reader.h"

enum {
    STRIDE = 64,
    ENDS_AT_ONCE = 4,
    QUEUE_LENGTH = 512,
    INT64_DIGITS = 19 /* at most */
};

/* A bit for each end of a cell among STRIDE bytes. Sets `*high` if any byte is not ASCII. */
static inline uint64_t separator_bits(const char *bytes, char separator, unsigned *high) {
    uint64_t bits = 0;
#ifdef __SSE2__
    __m128i all = _mm_setzero_si128();
#pragma GCC unroll 4
    for (size_t i = 0; i < STRIDE; i += sizeof all) {
        __m128i part = _mm_loadu_si128((const __m128i *)(bytes + i));
        __m128i found = _mm_or_si128(_mm_cmpeq_epi8(part, _mm_set1_epi8(separator)),
                                     _mm_cmpeq_epi8(part, _mm_set1_epi8('\n')));
        bits |= (uint64_t)_mm_movemask_epi8(found) << i;
        all = _mm_or_si128(all, part);
    }
    *high |= (unsigned)_mm_movemask_epi8(all);
#else
    for (size_t i = 0; i < STRIDE; i++) {
        bits |= (uint64_t)(bytes[i] == separator || bytes[i] == '\n') << i;
        *high |= (unsigned char)bytes[i] & 0x80;
    }
#endif
    return bits;
}

/* Returns whether the text is ASCII. */
static bool find_cell_ends(TextBlock *block, char separator) {
    const char *text = block->lines.start;
    size_t length = (size_t)(block->lines.end - text);
    block->cell_ends.count = 0;
    unsigned high = 0;
    for (size_t offset = 0; offset < length;) {
        /* In portions, so that one long cell needs no room for as many ends as bytes. */
        size_t stop = length - offset < BLOCK_SIZE / 8 ? length : offset + BLOCK_SIZE / 8;
        VECTOR_RESERVE(block->heap, block->cell_ends,
                       block->cell_ends.count + (stop - offset) + ENDS_AT_ONCE);
        uint32_t *next = block->cell_ends.items + block->cell_ends.count;
        for (; offset < stop; offset += STRIDE) {
            uint64_t bits = separator_bits(text + offset, separator, &high);
            if (length - offset < STRIDE)
                bits &= (UINT64_C(1) << (length - offset)) - 1;
            /* Writing a few ends too many saves a branch that is hard to predict. */
            do {
#pragma GCC unroll 4
                for (size_t i = 0; i < ENDS_AT_ONCE; i++) {
                    *next = (uint32_t)offset + (uint32_t)__builtin_ctzll(bits | UINT64_C(1) << 63);
                    next += bits != 0;
                    bits &= bits - 1;
                }
            } while (bits);
        }
        block->cell_ends.count = (size_t)(next - block->cell_ends.items);
    }
    return !high;
}

static inline bool may_be_integer(CellType type) {
    return type == CELL_ANY || type == CELL_INTEGER;
}

/* A block that is nothing but rows of short integers, as a graph's edges are, is one long run of
 * cells to convert. False if the block is any other. */
static bool take_integer_block(TextBlock *block, const Scanning *scanning) {
    uint32_t arity = scanning->schema->arity;
    const char *text = block->lines.start;
    const uint32_t *ends = block->cell_ends.items;
    size_t count = block->cell_ends.count;
    if (count % arity != 0)
        return false;
    for (uint32_t column = 0; column < arity; column++)
        if (!may_be_integer(scanning->schema->types[column]))
            return false;
    if (!short_integers(text, ends, count, block->cells.items))
        return false;
    char misplaced = 0;
    for (uint32_t column = 0; column < arity; column++) {
        char separator = (char)(column + 1 < arity ? scanning->layout.separator : '\n');
#pragma GCC unroll 4
        for (size_t i = column; i < count; i += arity)
            misplaced = (char)(misplaced | (text[ends[i]] ^ separator));
    }
    if (misplaced)
        return false;
    block->cells.count = count;
    block->rest = block->lines.end;
    return true;
}

typedef struct {
    TextBlock *block;
    const ValueStore *values;
    StringLookup queue[QUEUE_LENGTH]; /* strings that wait to be looked up together */
    size_t queued;
    String above[OODDL_MAX_ARITY]; /* the last row's strings: sorted files repeat them */
} Scan;

static void look_up_queue(Scan *scan) {
    TextBlock *block = scan->block;
    value_find_strings(scan->values, scan->queue, scan->queued);
    VECTOR_RESERVE(block->heap, block->open_cells, block->open_cells.count + scan->queued);
    OpenCell *next = block->open_cells.items + block->open_cells.count;
    for (size_t i = 0; i < scan->queued; i++) {
        *next = (OpenCell){scan->queue[i], true};
        next += *scan->queue[i].target == 0;
    }
    block->open_cells.count = (size_t)(next - block->open_cells.items);
    scan->queued = 0;
}

static inline void take_string(Scan *scan, uint32_t column, String text, Value *target) {
    String above = scan->above[column];
    if (text.length > 0 && above.length == text.length &&
        above.bytes[text.length - 1] == text.bytes[text.length - 1] &&
        memcmp(above.bytes, text.bytes, text.length) == 0) {
        *target = NO_VALUE;
        scan->block->has_repeats = true;
        return;
    }
    scan->above[column] = text;
    scan->queue[scan->queued++] = (StringLookup){.text = text, .target = target};
    if (scan->queued == QUEUE_LENGTH)
        look_up_queue(scan);
}

/* For a plain integer other than zero that needs no interning. False for any other text. */
static bool take_integer(TextBlock *block, String text, Value *target) {
    bool negative = text.bytes[0] == '-';
    size_t length = text.length - negative;
    if (length - 1 >= INT64_DIGITS || text.bytes[negative] == '0')
        return false;
    uint64_t magnitude = 0;
    const char *digits = text.bytes + negative;
    for (size_t part = (length - 1) % 8 + 1; length; digits += part, length -= part, part = 8) {
        int64_t last = digits_number(digits, part);
        if (last < 0)
            return false;
        magnitude = magnitude * 100000000 + (uint64_t)last;
    }
    if (magnitude > INT64_MAX)
        return false;
    int64_t number = negative ? -(int64_t)magnitude : (int64_t)magnitude;
    if (fits_small(number))
        *target = small_value(number);
    else
        VECTOR_PUSH(block->heap, block->large_cells, (LargeCell){number, target});
    return true;
}

/* Open cells stay in the file's order, or else what other threads had added by then would decide
 * how values are numbered. */
static void leave_open(Scan *scan, StringLookup number) {
    TextBlock *block = scan->block;
    if (scan->queued)
        look_up_queue(scan);
    VECTOR_PUSH(block->heap, block->open_cells, (OpenCell){number, false});
    block->has_open_numbers = true;
}

static inline void take_cell(Scan *scan, CellType type, uint32_t column, String text,
                             Value *target) {
    char first = text.bytes[0];
    bool numeric = first == '-' || (first >= '0' && first <= '9');
    if (type == CELL_STRING || (type == CELL_ANY && !numeric)) {
        take_string(scan, column, text, target);
        return;
    }
    *target = may_be_integer(type) ? short_integer(text.bytes, text.length) : NO_VALUE;
    bool taken =
        *target != NO_VALUE || (may_be_integer(type) && take_integer(scan->block, text, target));
    if (!taken && type == CELL_ANY && !is_plain_integer(text)) {
        take_string(scan, column, text, target);
        return;
    }
    scan->above[column].length = 0;
    if (!taken)
        leave_open(scan, (StringLookup){.text = text, .target = target});
}

/* Where the second pass stands: at the start of a cell, which ends at `*end`. */
typedef struct {
    const char *text;
    size_t start;
    const uint32_t *end;
} CellCursor;

static inline String next_cell(CellCursor *cursor, bool is_last) {
    size_t end = *cursor->end++;
    String cell = {cursor->text + cursor->start, end - cursor->start};
    cursor->start = end + 1;
    if (is_last && cursor->text[end - 1] == '\r')
        cell.length--;
    return cell;
}

/* Whether the line has `arity` cells, and is too long to be blank. */
static inline bool has_usual_shape(CellCursor cursor, uint32_t arity) {
    uint32_t separators = 0;
    while (separators < arity && cursor.text[cursor.end[separators]] != '\n')
        separators++;
    if (separators + 1 != arity)
        return false;
    size_t end = cursor.end[separators];
    size_t length = end - cursor.start;
    return length > arity || (length == arity && cursor.text[end - 1] != '\r');
}

/* Whether the line is not blank and not the header, no cell has a guard, and quotes enclose only
 * plain text. */
static inline bool has_plain_cells(CellCursor cursor, uint32_t arity, const Layout *layout,
                                   const FileHeader *header) {
    CellCursor first = cursor;
    if (header && header_has_cell(header, next_cell(&first, arity == 1)))
        return false;
    bool is_blank = true;
    for (uint32_t column = 0; column < arity; column++) {
        String cell = next_cell(&cursor, column + 1 == arity);
        bool is_quoted = cell.bytes[0] == '"' && layout->quotes != QUOTES_NONE;
        if (is_quoted && (cell.length < 2 || memchr(cell.bytes + 1, '"', cell.length - 1) !=
                                                 cell.bytes + cell.length - 1))
            return false;
        if (cell.bytes[is_quoted] == '\'' && layout->has_guards)
            return false;
        is_blank = is_blank &&
                   (cell.length == 0 || (cell.bytes[0] == ' ' && without_spaces(cell).length == 0));
    }
    return !is_blank;
}

/* Leaves a line that starts with a byte-order mark, and those after it, to the general code. */
static void stop_at_mark(TextBlock *block) {
    const char *text = block->lines.start;
    const char *end = block->lines.end;
    const char *mark = text;
    while ((mark = memchr(mark, '\xEF', (size_t)(end - mark))) &&
           !(is_byte_order_mark(mark) && (mark == text || mark[-1] == '\n')))
        mark++;
    while (mark && block->cell_ends.count > 0 &&
           text + block->cell_ends.items[block->cell_ends.count - 1] >= mark)
        block->cell_ends.count--;
}

/* `is_bare` is a constant, so that a file with no quotes and no header has a loop of its own. */
__attribute__((always_inline)) static inline void
take_usual_lines(TextBlock *block, const Scanning *scanning, bool is_bare) {
    const Layout layout = scanning->layout;
    const CellType *types = scanning->schema->types;
    uint32_t arity = scanning->schema->arity;
    bool has_quotes = !is_bare && layout.quotes != QUOTES_NONE;
    const FileHeader *header = scanning->header;
    Scan scan;
    scan.block = block;
    scan.values = scanning->values;
    scan.queued = 0;
    memset(scan.above, 0, arity * sizeof(String));
    const uint32_t *last = block->cell_ends.items + block->cell_ends.count;
    Value *target = block->cells.items;
    CellCursor cursor = {block->lines.start, 0, block->cell_ends.items};
    while (cursor.end < last && has_usual_shape(cursor, arity) &&
           (is_bare || has_plain_cells(cursor, arity, &layout, header))) {
        for (uint32_t column = 0; column < arity; column++) {
            String cell = next_cell(&cursor, column + 1 == arity);
            if (has_quotes && cell.bytes[0] == '"')
                cell = (String){cell.bytes + 1, cell.length - 2};
            take_cell(&scan, types[column], column, cell, target++);
        }
    }
    if (scan.queued)
        look_up_queue(&scan);
    block->cells.count = (size_t)(target - block->cells.items);
    block->rest = cursor.text + cursor.start;
}

void block_scan(TextBlock *block, const Scanning *scanning) {
    size_t length = (size_t)(block->lines.end - block->lines.start);
    block->cells.count = block->open_cells.count = block->large_cells.count = 0;
    block->has_repeats = block->has_open_numbers = false;
    block->rest = block->lines.start;
    bool is_ascii = find_cell_ends(block, scanning->layout.separator);
    block->needs_repair = !is_ascii && scanning->repairs_encoding &&
                          encoding_valid_length(block->lines.start, length) < length;
    if (block->needs_repair || length == 0 || scanning->schema->arity == 0 ||
        scanning->layout.is_spaced || scanning->sources)
        return;
    VECTOR_RESERVE(block->heap, block->cells, block->cell_ends.count);
    if (!is_ascii && scanning->layout.is_edited)
        stop_at_mark(block);
    if (is_ascii && take_integer_block(block, scanning))
        return;
    if (!scanning->layout.is_sheet && scanning->layout.quotes == QUOTES_NONE && !scanning->header)
        take_usual_lines(block, scanning, true);
    else
        take_usual_lines(block, scanning, false);
}
