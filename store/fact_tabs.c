/* Tab-separated files. Loading them is most of the time of a typical query.
 *
 * A first pass finds every tab and line feed of a block, 64 bytes at a time, so that the work on
 * one cell need not wait for that on the last. The second converts short integers with a few
 * multiplications, and queues strings, so that the cache misses of their lookups overlap. Whatever
 * is unusual goes to the general code of fact_reader.c.
 */
#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "base/pages.h"
#include "base/value_store.h"
#include "store/fact_digits.h"
#include "store/fact_reader.h"

enum {
    STRIDE = 64,
    ENDS_AT_ONCE = 4,
    QUEUE_LENGTH = 64
};

/* A bit for each tab and line feed among STRIDE bytes. Sets `*high` if any byte is not ASCII. */
static inline uint64_t separator_bits(const char *bytes, unsigned *high) {
    uint64_t bits = 0;
#ifdef __SSE2__
    __m128i all = _mm_setzero_si128();
#pragma GCC unroll 4
    for (size_t i = 0; i < STRIDE; i += sizeof all) {
        __m128i part = _mm_loadu_si128((const __m128i *)(bytes + i));
        __m128i found = _mm_or_si128(_mm_cmpeq_epi8(part, _mm_set1_epi8('\t')),
                                     _mm_cmpeq_epi8(part, _mm_set1_epi8('\n')));
        bits |= (uint64_t)_mm_movemask_epi8(found) << i;
        all = _mm_or_si128(all, part);
    }
    *high |= (unsigned)_mm_movemask_epi8(all);
#else
    for (size_t i = 0; i < STRIDE; i++) {
        bits |= (uint64_t)(bytes[i] == '\t' || bytes[i] == '\n') << i;
        *high |= (unsigned char)bytes[i] & 0x80;
    }
#endif
    return bits;
}

static void find_cell_ends(FactReader *reader) {
    size_t length = (size_t)(reader->block_end - reader->block);
    VECTOR_RESERVE(reader->scratch, reader->cell_ends, length + ENDS_AT_ONCE);
    uint32_t *next = reader->cell_ends.items;
    unsigned high = 0;
    for (size_t offset = 0; offset < length; offset += STRIDE) {
        uint64_t bits = separator_bits(reader->block + offset, &high);
        if (length - offset < STRIDE)
            bits &= (UINT64_C(1) << (length - offset)) - 1;
        /* Writing a few ends too many, to be overwritten, saves a branch that is hard to predict.
         */
        do {
#pragma GCC unroll 4
            for (size_t i = 0; i < ENDS_AT_ONCE; i++) {
                *next = (uint32_t)offset + (uint32_t)__builtin_ctzll(bits | UINT64_C(1) << 63);
                next += bits != 0;
                bits &= bits - 1;
            }
        } while (bits);
    }
    reader->cell_ends.count = (size_t)(next - reader->cell_ends.items);
    if (high)
        reader_check_encoding(reader, reader->block_end);
}

static inline bool may_be_integer(CellType type) {
    return type == CELL_ANY || type == CELL_INTEGER;
}

/* A block that is nothing but rows of short integers, as a graph's edges are, is one long run of
 * cells to convert. False if the block is any other. */
static bool take_integer_block(FactReader *reader) {
    uint32_t arity = reader->schema->arity;
    const uint32_t *ends = reader->cell_ends.items;
    size_t count = reader->cell_ends.count;
    if (arity == 0 || count % arity != 0 || reader->header_possible)
        return false;
    for (uint32_t column = 0; column < arity; column++)
        if (!may_be_integer(reader->schema->types[column]))
            return false;
    if (!short_integers(reader->block, ends, count, reader->cells.items + reader->cells.count))
        return false;
    char misplaced = 0;
    for (uint32_t column = 0; column < arity; column++) {
        char separator = column + 1 < arity ? '\t' : '\n';
#pragma GCC unroll 4
        for (size_t i = column; i < count; i += arity)
            misplaced |= reader->block[ends[i]] ^ separator;
    }
    if (misplaced)
        return false;
    reader->cells.count += count;
    reader->row_count += count / arity;
    return true;
}

/* Strings that wait to be interned together. */
typedef struct {
    StringLookup lookups[QUEUE_LENGTH];
    size_t count;
    /* Each column's latest. Sorted files repeat a cell for many rows. */
    struct {
        String text;
        const Value *target;
    } latest[OODDL_MAX_ARITY];
    struct {
        Value *target;
        const Value *original;
    } repeats[QUEUE_LENGTH];
    size_t repeat_count;
} Strings;

static void intern_queue(ValueStore *values, Strings *strings) {
    value_strings(values, strings->lookups, strings->count);
    for (size_t i = 0; i < strings->repeat_count; i++)
        *strings->repeats[i].target = *strings->repeats[i].original;
    strings->count = strings->repeat_count = 0;
}

static void queue_string(ValueStore *values, Strings *strings, uint32_t column, String text,
                         Value *target) {
    if (strings->count + strings->repeat_count == QUEUE_LENGTH)
        intern_queue(values, strings);
    String latest = strings->latest[column].text;
    if (text.length > 0 && latest.length == text.length &&
        latest.bytes[text.length - 1] == text.bytes[text.length - 1] &&
        memcmp(latest.bytes, text.bytes, text.length) == 0) {
        strings->repeats[strings->repeat_count].target = target;
        strings->repeats[strings->repeat_count++].original = strings->latest[column].target;
        return;
    }
    strings->latest[column].text = text;
    strings->latest[column].target = target;
    strings->lookups[strings->count++] = (StringLookup){.text = text, .target = target};
}

static void take_cell(FactReader *reader, Strings *strings, uint32_t column, String text,
                      Value *target) {
    CellType type = reader->schema->types[column];
    char first = text.bytes[0];
    bool numeric = first == '-' || (first >= '0' && first <= '9');
    if (type == CELL_STRING || (type == CELL_ANY && !numeric)) {
        queue_string(reader->values, strings, column, text, target);
        return;
    }
    *target = may_be_integer(type) ? short_integer(text.bytes, text.length) : NO_VALUE;
    if (*target == NO_VALUE)
        *target = reader_cell_value(reader, column, (Cell){text, text.bytes});
}

/* Where the second pass stands: at the start of a line, whose first cell ends at `*end`. */
typedef struct {
    size_t start;
    const uint32_t *end;
} Cursor;

static void take_unusual_line(FactReader *reader, Cursor *cursor) {
    Row row;
    row.count = 0;
    for (bool last = false; !last; cursor->start = *cursor->end++ + 1) {
        const char *start = reader->block + cursor->start;
        row.end = reader->block + *cursor->end;
        last = *row.end == '\n';
        row.end -= last && row.end > start && row.end[-1] == '\r';
        row_add(&row, (Cell){{start, (size_t)(row.end - start)}, start});
    }
    reader_add_row(reader, &row);
}

/* Whether the line has `arity` cells, and is too long to be blank. */
static inline bool is_usual(const char *block, Cursor cursor, uint32_t arity) {
    uint32_t tabs = 0;
    while (block[cursor.end[tabs]] == '\t')
        tabs++;
    return tabs + 1 == arity && (tabs > 0 || cursor.end[0] > cursor.start + 1);
}

/* Stops at the first line that is not usual, and returns how many it took. */
static size_t take_usual_lines(FactReader *reader, Strings *strings, Cursor *position) {
    uint32_t arity = reader->schema->arity;
    const char *block = reader->block;
    const uint32_t *last = reader->cell_ends.items + reader->cell_ends.count;
    Value *target = reader->cells.items + reader->cells.count;
    Cursor cursor = *position;
    size_t count = 0;
    for (; cursor.end < last && is_usual(block, cursor, arity); count++) {
        for (uint32_t column = 0; column < arity; column++, target++) {
            size_t end = *cursor.end++;
            String text = {block + cursor.start, end - cursor.start};
            cursor.start = end + 1;
            if (column + 1 == arity && block[end - 1] == '\r')
                text.length--;
            take_cell(reader, strings, column, text, target);
        }
    }
    *position = cursor;
    reader->cells.count += count * arity;
    reader->row_count += count;
    return count;
}

const char *parse_tabs(FactReader *reader, size_t *line_count) {
    find_cell_ends(reader);
    /* Queued lookups point into the cells, which therefore must not move. */
    VECTOR_RESERVE(reader->heap, reader->cells, reader->cells.count + reader->cell_ends.count);
    pages_populate(reader->cells.items + reader->cells.count,
                   reader->cell_ends.count * sizeof(Value));
    uint32_t arity = reader->schema->arity;
    if (take_integer_block(reader)) {
        *line_count = reader->cell_ends.count / arity;
        return reader->block_end;
    }
    Strings strings = {0};
    Cursor cursor = {0, reader->cell_ends.items};
    for (*line_count = 0;; ++*line_count) {
        if (!reader->header_possible)
            *line_count += take_usual_lines(reader, &strings, &cursor);
        if (reader->block + cursor.start == reader->block_end)
            break;
        take_unusual_line(reader, &cursor);
    }
    intern_queue(reader->values, &strings);
    return reader->block_end;
}
