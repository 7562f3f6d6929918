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

#include "base/value_store.h"
#include "store/fact_reader.h"

enum {
    STRIDE = 64,
    ENDS_AT_ONCE = 4,
    QUEUE_LENGTH = 32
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

static inline uint64_t load_little_endian(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* One to eight digits with no leading zero, else NO_VALUE. */
static inline Value short_integer(const char *bytes, size_t length) {
    if (length - 1 >= sizeof(uint64_t))
        return NO_VALUE;
    uint64_t digits = (load_little_endian(bytes) ^ EACH_BYTE('0')) << (64 - 8 * length);
    if (((digits + EACH_BYTE(0x80 - 10)) | digits) & EACH_BYTE(0x80) ||
        (bytes[0] == '0' && length > 1))
        return NO_VALUE;
    /* Neighbours combine into numbers of two, four and eight digits. */
    digits = (digits * (1 + (10 << 8)) >> 8) & UINT64_C(0x00FF00FF00FF00FF);
    digits = (digits * (1 + (100 << 16)) >> 16) & UINT64_C(0x0000FFFF0000FFFF);
    return small_value((int64_t)(digits * (1 + (UINT64_C(10000) << 32)) >> 32));
}

typedef struct {
    String text;
    uint32_t hash;
    Value *target;
    const Value *same; /* an earlier target with this text, or null */
} Lookup;

typedef struct {
    Lookup queue[QUEUE_LENGTH];
    size_t count;
    /* Of each column. Sorted files repeat a cell for many rows. */
    struct {
        String text;
        const Value *target;
    } latest[OODDL_MAX_ARITY];
} Strings;

static void intern_queue(ValueStore *values, Strings *strings) {
    for (size_t i = 0; i < strings->count; i++) {
        const Lookup *lookup = &strings->queue[i];
        *lookup->target = lookup->same ? *lookup->same
                                       : value_hashed_string(values, lookup->text.bytes,
                                                             lookup->text.length, lookup->hash);
    }
    strings->count = 0;
}

static void queue_string(ValueStore *values, Strings *strings, uint32_t column, String text,
                         Value *target) {
    if (strings->count == QUEUE_LENGTH)
        intern_queue(values, strings);
    Lookup *lookup = &strings->queue[strings->count++];
    *lookup = (Lookup){.text = text};
    lookup->target = target;
    String latest = strings->latest[column].text;
    if (text.length > 0 && latest.length == text.length &&
        latest.bytes[text.length - 1] == text.bytes[text.length - 1] &&
        memcmp(latest.bytes, text.bytes, text.length) == 0) {
        lookup->same = strings->latest[column].target;
        return;
    }
    strings->latest[column].text = text;
    strings->latest[column].target = target;
    lookup->hash = string_hash(text.bytes, text.length);
    value_prefetch(values, lookup->hash);
}

/* Out of line, to leave the registers to the loop over integers. */
static __attribute__((noinline)) void take_cell(FactReader *reader, Strings *strings,
                                                uint32_t column, String text, Value *target) {
    CellType type = reader->schema->types[column];
    char first = text.bytes[0];
    bool numeric = first == '-' || (first >= '0' && first <= '9');
    if (type == CELL_STRING || (type == CELL_ANY && !numeric))
        queue_string(reader->values, strings, column, text, target);
    else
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
static inline __attribute__((always_inline)) size_t
take_usual_lines(FactReader *reader, Strings *strings, Cursor *position, uint32_t arity) {
    const char *block = reader->block;
    const CellType *types = reader->schema->types;
    const uint32_t *last = reader->cell_ends.items + reader->cell_ends.count;
    Value *target = reader->cells.items + reader->cells.count;
    Cursor cursor = *position;
    size_t count = 0;
    for (; cursor.end < last && is_usual(block, cursor, arity); count++) {
#pragma GCC unroll 3
        for (uint32_t column = 0; column < arity; column++, target++) {
            size_t end = *cursor.end++;
            String text = {block + cursor.start, end - cursor.start};
            cursor.start = end + 1;
            if (column + 1 == arity && block[end - 1] == '\r')
                text.length--;
            bool may_be_integer = types[column] == CELL_ANY || types[column] == CELL_INTEGER;
            Value integer = may_be_integer ? short_integer(text.bytes, text.length) : NO_VALUE;
            *target = integer;
            if (integer == NO_VALUE)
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
    Strings strings = {0};
    Cursor cursor = {0, reader->cell_ends.items};
    uint32_t arity = reader->schema->arity;
    for (*line_count = 0;; ++*line_count) {
        /* The commonest arities get loops of their own, which the compiler unrolls. */
        if (!reader->header_possible)
            *line_count += arity == 2   ? take_usual_lines(reader, &strings, &cursor, 2)
                           : arity == 3 ? take_usual_lines(reader, &strings, &cursor, 3)
                                        : take_usual_lines(reader, &strings, &cursor, arity);
        if (reader->block + cursor.start == reader->block_end)
            break;
        take_unusual_line(reader, &cursor);
    }
    intern_queue(reader->values, &strings);
    return reader->block_end;
}
