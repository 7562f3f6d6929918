/* A radix sort from the most significant digit. Each range is split on the highest eight bits in
 * which its rows differ, so shared prefixes and unused bits cost one scan and no moves. */
#include "api/answers/row_sort.h"

#include <string.h>

#include "base/threads/thread_pool.h"

enum {
    DIGIT_BITS = 8,
    BUCKET_COUNT = 1 << DIGIT_BITS,
    INSERTION_ROWS = 24,
    POLLED_ROWS = 1 << 10,
    SHARED_ROWS = 1 << 16, /* so many repay waking the thread pool */
    SPARE_CELLS = 1 << 16  /* a range this small is split through a buffer that stays in cache */
};

/* Rows that agree on the columns before `column`. */
typedef struct {
    uint32_t *cells;
    size_t count;
    size_t column;
} RowRange;

typedef struct {
    size_t column;
    unsigned shift;
} Digit;

typedef struct {
    Heap *heap;
    size_t width;
    uint32_t *spare;
    VECTOR(RowRange) pending;
} Sorter;

static inline size_t digit_of(const uint32_t *row, Digit digit) {
    return (row[digit.column] >> digit.shift) & (BUCKET_COUNT - 1);
}

static inline void swap_rows(uint32_t *left, uint32_t *right, size_t width) {
    for (size_t i = 0; i < width; i++) {
        uint32_t held = left[i];
        left[i] = right[i];
        right[i] = held;
    }
}

static inline bool precedes(const uint32_t *left, const uint32_t *right, size_t from,
                            size_t width) {
    for (size_t i = from; i < width; i++)
        if (left[i] != right[i])
            return left[i] < right[i];
    return false;
}

static void insertion_sort(RowRange range, size_t width) {
    for (size_t i = 1; i < range.count; i++)
        for (uint32_t *row = range.cells + i * width;
             row > range.cells && precedes(row, row - width, range.column, width); row -= width)
            swap_rows(row, row - width, width);
}

static bool is_sorted(RowRange range, size_t width) {
    for (size_t i = 1; i < range.count; i++)
        if (precedes(range.cells + i * width, range.cells + (i - 1) * width, range.column, width))
            return false;
    return true;
}

/* The rows must not all be equal. */
static Digit first_differing_digit(RowRange range, size_t width) {
    for (size_t column = range.column;; column++) {
        uint32_t differing = 0;
        for (size_t i = 1; i < range.count; i++)
            differing |= range.cells[i * width + column] ^ range.cells[column];
        if (differing) {
            unsigned bits = 32 - (unsigned)__builtin_clz(differing);
            return (Digit){column, bits > DIGIT_BITS ? bits - DIGIT_BITS : 0};
        }
    }
}

static void split_through_spare(const Sorter *sorter, RowRange range, Digit digit, size_t *next) {
    size_t width = sorter->width;
    memcpy(sorter->spare, range.cells, range.count * width * sizeof(uint32_t));
    for (size_t i = 0; i < range.count; i++) {
        const uint32_t *row = sorter->spare + i * width;
        uint32_t *place = range.cells + next[digit_of(row, digit)]++ * width;
        for (size_t j = 0; j < width; j++)
            place[j] = row[j];
    }
}

/* Each swap puts one row into its bucket. Moving on instead of following the row that came back
 * keeps successive swaps independent, so that their cache misses overlap. */
static void split_in_place(RowRange range, size_t width, Digit digit, size_t *next,
                           const size_t *ends) {
    for (size_t placed = 0; placed < range.count;) {
        for (size_t bucket = 0; bucket < BUCKET_COUNT; bucket++) {
            placed += ends[bucket] - next[bucket];
            for (size_t i = next[bucket]; i < ends[bucket]; i++) {
                uint32_t *row = range.cells + i * width;
                swap_rows(row, range.cells + next[digit_of(row, digit)]++ * width, width);
            }
        }
    }
}

static void split(Sorter *sorter, RowRange range) {
    size_t width = sorter->width;
    Digit digit = first_differing_digit(range, width);
    size_t ends[BUCKET_COUNT] = {0};
    size_t next[BUCKET_COUNT];
    for (size_t i = 0; i < range.count; i++)
        ends[digit_of(range.cells + i * width, digit)]++;
    for (size_t bucket = 0, start = 0; bucket < BUCKET_COUNT; start = ends[bucket++]) {
        next[bucket] = start;
        ends[bucket] += start;
    }
    if (range.count * width <= SPARE_CELLS)
        split_through_spare(sorter, range, digit, next);
    else
        split_in_place(range, width, digit, next, ends);

    size_t column = digit.column + (digit.shift == 0);
    if (column == width)
        return;
    for (size_t bucket = 0, start = 0; bucket < BUCKET_COUNT; start = ends[bucket++]) {
        RowRange part = {range.cells + start * width, ends[bucket] - start, column};
        if (part.count > INSERTION_ROWS)
            VECTOR_PUSH(sorter->heap, sorter->pending, part);
        else if (part.count > 1)
            insertion_sort(part, width);
    }
}

static Sorter sorter_create(Heap *heap, size_t count, size_t width) {
    size_t spare_cells = count * width < SPARE_CELLS ? count * width : SPARE_CELLS;
    return (Sorter){heap, width, heap_allocate_raw(heap, spare_cells * sizeof(uint32_t)), {0}};
}

static void refine(Sorter *sorter, RowRange range) {
    if (range.count > POLLED_ROWS)
        context_poll(sorter->heap->context);
    if (!is_sorted(range, sorter->width))
        split(sorter, range);
}

static void sort_range(Sorter *sorter, RowRange range) {
    refine(sorter, range);
    while (sorter->pending.count)
        refine(sorter, sorter->pending.items[--sorter->pending.count]);
}

/* Ranges that the workers take one by one. */
typedef struct {
    Context *context;
    const Sorter *dealer;
    _Atomic size_t taken;
    Heap *heaps[MOST_THREADS];
} SharedSort;

static void sort_share(void *data, uint32_t worker) {
    SharedSort *sharing = data;
    const Sorter *dealer = sharing->dealer;
    sharing->heaps[worker] = heap_create(thread_pool_context(sharing->context, worker));
    Sorter sorter = sorter_create(sharing->heaps[worker], SPARE_CELLS, dealer->width);
    for (size_t i; (i = sharing->taken++) < dealer->pending.count;)
        sort_range(&sorter, dealer->pending.items[i]);
}

static void sort_shares(void *data) {
    SharedSort *sharing = data;
    thread_pool_run(sharing->context, sort_share, sharing);
}

/* Splits alone until no range is over half of all. */
static void sort_with_threads(Sorter *sorter, RowRange all) {
    refine(sorter, all);
    for (size_t i = 0; i < sorter->pending.count;) {
        RowRange range = sorter->pending.items[i];
        if (range.count <= all.count / 2) {
            i++;
            continue;
        }
        sorter->pending.items[i] = sorter->pending.items[--sorter->pending.count];
        refine(sorter, range);
    }
    if (sorter->pending.count == 0)
        return;
    SharedSort sharing = {.context = sorter->heap->context, .dealer = sorter};
    Status status = context_protect(sharing.context, sort_shares, &sharing);
    for (size_t i = 0; i < COUNT_OF(sharing.heaps); i++)
        heap_destroy(sharing.heaps[i]);
    if (status != STATUS_OK)
        context_rethrow(sharing.context);
}

void row_sort(Heap *heap, uint32_t *cells, size_t count, size_t width) {
    RowRange all = {.count = count};
    all.cells = cells;
    if (width == 0)
        return;
    if (count <= INSERTION_ROWS) {
        insertion_sort(all, width);
        return;
    }
    Sorter sorter = sorter_create(heap_create_child(heap), count, width);
    if (count >= SHARED_ROWS && thread_pool_size(heap->context) > 1)
        sort_with_threads(&sorter, all);
    else
        sort_range(&sorter, all);
    heap_destroy(sorter.heap);
}
