#include "store/column_summary.h"

#include <math.h>

#include "store/scramble.h"

enum {
    /* So many times the square root of the rows gives eight equal pairs for each row in a group. */
    SAMPLE_FACTOR = 4,
    FEW_ROWS = 256
};

typedef struct {
    const Value *cells;
    size_t count, stride;
} Cells;

/* Sets a bit for each value: its own where the range allows, and otherwise by hashing, when the
 * count follows from the bits left clear (linear counting). */
static double count_distinct(Heap *heap, Cells column, Value least, Value greatest) {
    bool exact = greatest - least < column.count * 16;
    unsigned width = 6;
    while (width < 32 && UINT64_C(1) << width <= (exact ? greatest - least : column.count * 2))
        width++;
    size_t words = (size_t)1 << (width - 6);
    uint64_t *seen = NEW_ARRAY(heap, uint64_t, words);
    for (size_t i = 0; i < column.count; i++) {
        Value value = column.cells[i * column.stride];
        uint64_t bit = exact ? value - least : scramble(value) >> (64 - width);
        seen[bit >> 6] |= UINT64_C(1) << (bit & 63);
    }
    double set = 0;
    for (size_t i = 0; i < words; i++)
        set += __builtin_popcountll(seen[i]);
    heap_release(heap, seen, words * sizeof(uint64_t));
    double bits = (double)words * 64;
    return exact ? set : fmin(bits * log(bits / fmax(bits - set, 1)), (double)column.count);
}

static uint64_t hash_columns(const Value *row, uint64_t columns) {
    uint64_t hash = 0;
    for (; columns; columns &= columns - 1)
        hash = scramble((hash >> 29 ^ hash) + row[__builtin_ctzll(columns)] + 1);
    return hash;
}

typedef struct {
    uint32_t tag, count;
} CountBucket;

double typical_group(Heap *heap, const Value *rows, size_t count, size_t width, uint64_t columns) {
    bool all = count <= FEW_ROWS;
    size_t samples = all ? count : (size_t)fmax(FEW_ROWS, SAMPLE_FACTOR * sqrt((double)count));
    size_t slots = 2 * samples + 1;
    CountBucket *buckets = NEW_ARRAY(heap, CountBucket, slots);
    double pairs = 0;
    uint64_t random = 1;
    for (size_t i = 0; i < samples; i++) {
        random = scramble(random >> 32 ^ random) + i;
        size_t row = all ? i : (random >> 32) * count >> 32;
        uint32_t tag = (uint32_t)(hash_columns(rows + row * width, columns) >> 32);
        size_t slot = (uint64_t)tag * slots >> 32;
        while (buckets[slot].count && buckets[slot].tag != tag)
            slot = (slot + 1) % slots;
        buckets[slot].tag = tag;
        pairs += buckets[slot].count++;
    }
    heap_release(heap, buckets, slots * sizeof(CountBucket));
    /* Drawing at random also pairs rows with themselves. */
    return count ? fmax(1, all + 2 * pairs * (double)count / (double)(samples * samples)) : 1;
}

ColumnSummary summarise_column(Heap *heap, const Value *cells, size_t count, size_t stride) {
    ColumnSummary summary = {NO_VALUE, 0, 1};
    if (count == 0)
        return summary;
    for (size_t i = 0; i < count; i++) {
        Value value = cells[i * stride];
        summary.least = value < summary.least ? value : summary.least;
        summary.greatest = value > summary.greatest ? value : summary.greatest;
    }
    Cells column = {cells, count, stride};
    summary.distinct = fmax(1, count_distinct(heap, column, summary.least, summary.greatest));
    return summary;
}
