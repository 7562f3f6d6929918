#include "store/column_summary.h"

#include <math.h>

#include "store/scramble.h"

enum {
    SAMPLES = 512,
    SAMPLE_SLOTS = 2 * SAMPLES,
    CHANCE_PAIRS = 2 /* so few equal pairs in a sample say nothing */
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

/* The rows that share a random row's value, from the equal pairs in an evenly spread sample. */
static double typical_group(Cells column) {
    struct {
        Value value;
        uint32_t count;
    } slots[SAMPLE_SLOTS] = {{0, 0}};
    size_t samples = column.count < SAMPLES ? column.count : SAMPLES;
    size_t step = column.count / samples;
    double pairs = samples == column.count ? 0 : -CHANCE_PAIRS;
    for (size_t i = 0; i < samples; i++) {
        size_t row = i * column.count / samples + (scramble(i) >> 32) % step;
        Value value = column.cells[row * column.stride];
        size_t slot = (scramble(value) >> 32) % SAMPLE_SLOTS;
        while (slots[slot].count && slots[slot].value != value)
            slot = (slot + 1) % SAMPLE_SLOTS;
        slots[slot].value = value;
        pairs += slots[slot].count++;
    }
    return 1 + 2 * fmax(pairs, 0) * (double)column.count / (double)(samples * samples);
}

ColumnSummary summarise_column(Heap *heap, const Value *cells, size_t count, size_t stride) {
    ColumnSummary summary = {NO_VALUE, 0, 1, 1};
    if (count == 0)
        return summary;
    for (size_t i = 0; i < count; i++) {
        Value value = cells[i * stride];
        summary.least = value < summary.least ? value : summary.least;
        summary.greatest = value > summary.greatest ? value : summary.greatest;
    }
    Cells column = {cells, count, stride};
    summary.distinct = fmax(1, count_distinct(heap, column, summary.least, summary.greatest));
    summary.skew = fmax(1, typical_group(column) * summary.distinct / (double)count);
    return summary;
}
