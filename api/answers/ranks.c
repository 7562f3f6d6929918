#include "api/answers/ranks.h"

#include <string.h>

#include "api/answers/row_sort.h"
#include "api/answers/string_sort.h"
#include "base/threads/thread_pool.h"

enum {
    FIRST_SLOT_BITS = 4,
    POLL_ROWS = 1 << 16,
    SHARED_ROWS = 1 << 16, /* so many repay waking the thread pool */
    /* Terms are sorted by the ranks of their parts, unless they are few, wide or deep inside. */
    FEWEST_RANKED_TERMS = 32,
    MOST_RANKED_PARTS = 8,
    DEEPEST_RANKED_TERM = 3
};

typedef struct {
    Value value; /* NO_VALUE in an empty slot */
    uint32_t rank;
} Slot;

/* An open hash table, at most half full. */
typedef struct {
    Slot *slots;
    unsigned bits;
    size_t count;
} Ranks;

static inline void poll_at(Context *context, size_t row) {
    if (row % POLL_ROWS == POLL_ROWS - 1)
        context_poll(context);
}

static Ranks ranks_create(Heap *heap, unsigned bits) {
    size_t size = sizeof(Slot) << bits;
    return (Ranks){memset(heap_allocate_raw(heap, size), 0xFF, size), bits, 0};
}

static void ranks_release(Heap *heap, Ranks ranks) {
    heap_release(heap, ranks.slots, sizeof(Slot) << ranks.bits);
}

static inline Slot *find_slot(const Ranks *ranks, Value value) {
    size_t index = (value * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - ranks->bits);
    while (ranks->slots[index].value != value && ranks->slots[index].value != NO_VALUE)
        index = (index + 1) & (((size_t)1 << ranks->bits) - 1);
    return &ranks->slots[index];
}

static void ranks_grow(Heap *heap, Ranks *ranks) {
    Ranks grown = ranks_create(heap, ranks->bits + 1);
    grown.count = ranks->count;
    for (size_t i = 0; i < (size_t)1 << ranks->bits; i++)
        if (ranks->slots[i].value != NO_VALUE)
            *find_slot(&grown, ranks->slots[i].value) = ranks->slots[i];
    ranks_release(heap, *ranks);
    *ranks = grown;
}

static void add_distinct_values(Heap *heap, Ranks *ranks, Grid grid) {
    for (size_t i = 0; i < grid.count; i++) {
        poll_at(heap->context, i);
        for (size_t j = 0; j < grid.value_width; j++) {
            Value value = grid.cells[i * grid.width + j];
            Slot *slot = find_slot(ranks, value);
            if (slot->value == value)
                continue;
            slot->value = value;
            if (++ranks->count > (size_t)1 << (ranks->bits - 1))
                ranks_grow(heap, ranks);
        }
    }
}

typedef struct {
    Heap *heap;
    ValueStore *store;
    unsigned depth; /* of the values within terms */
} Ranker;

static RankedValues rank(Ranker ranker, const Grid *grids, size_t grid_count);

static void sort_terms(Ranker ranker, Value *terms, size_t count) {
    size_t most_parts = 0;
    for (size_t i = 0; i < count; i++) {
        poll_at(ranker.heap->context, i);
        size_t parts = value_parts(ranker.store, terms[i]).count;
        most_parts = parts > most_parts ? parts : most_parts;
    }
    if (count < FEWEST_RANKED_TERMS || most_parts > MOST_RANKED_PARTS ||
        ranker.depth == DEEPEST_RANKED_TERM) {
        value_sort(ranker.store, terms, count);
        return;
    }
    /* A row has the functor, the length, the parts, padding, and the term itself. */
    size_t width = most_parts + 3;
    Heap *scratch = heap_create_child(ranker.heap);
    Value *rows = heap_allocate_raw(scratch, count * width * sizeof *rows);
    memset(rows, 0xFF, count * width * sizeof *rows);
    for (size_t i = 0; i < count; i++) {
        poll_at(scratch->context, i);
        Values parts = value_parts(ranker.store, terms[i]);
        Value *row = rows + i * width;
        row[0] = value_functor(ranker.store, terms[i]);
        row[1] = small_value(parts.count);
        memcpy(row + 2, parts.items, parts.count * sizeof *row);
        row[width - 1] = terms[i];
    }
    rank((Ranker){scratch, ranker.store, ranker.depth + 1}, &(Grid){rows, count, width, width - 1},
         1);
    row_sort(scratch, rows, count, width);
    for (size_t i = 0; i < count; i++)
        terms[i] = rows[i * width + width - 1];
    heap_destroy(scratch);
}

/* Puts numbers, strings, terms and sets each together, as their order does, and sorts each part. */
static void sort_by_kind(Ranker ranker, Value *values, size_t count) {
    static const ValueKind last_kinds[] = {OODDL_FLOAT, OODDL_STRING, OODDL_COMPOUND};
    size_t ends[COUNT_OF(last_kinds)];
    for (size_t part = 0, end = 0; part < COUNT_OF(ends); part++) {
        for (size_t i = end; i < count; i++) {
            poll_at(ranker.heap->context, i);
            Value value = values[i];
            if (value_kind(ranker.store, value) <= last_kinds[part]) {
                values[i] = values[end];
                values[end++] = value;
            }
        }
        ends[part] = end;
    }
    value_sort(ranker.store, values, ends[0]);
    string_sort(ranker.heap, ranker.store, values + ends[0], ends[1] - ends[0]);
    sort_terms(ranker, values + ends[1], ends[2] - ends[1]);
    value_sort(ranker.store, values + ends[2], count - ends[2]);
}

static Value *rank_values(Ranker ranker, const Ranks *ranks) {
    Value *values = heap_allocate_raw(ranker.heap, ranks->count * sizeof(Value));
    for (size_t i = 0, count = 0; count < ranks->count; i++)
        if (ranks->slots[i].value != NO_VALUE)
            values[count++] = ranks->slots[i].value;
    /* The order of words is already the right one for small integers. */
    row_sort(ranker.heap, values, ranks->count, 1);
    if (ranks->count && !value_is_small(values[ranks->count - 1]))
        sort_by_kind(ranker, values, ranks->count);
    for (size_t i = 0; i < ranks->count; i++) {
        poll_at(ranker.heap->context, i);
        find_slot(ranks, values[i])->rank = (uint32_t)i;
    }
    return values;
}

typedef struct {
    Context *context;
    Grid grid;
    Ranks ranks;
    uint32_t share_count;
} ValueRanking;

/* NO_VALUE finds an empty slot, whose rank is NO_VALUE too. */
static void replace_by_ranks(void *data, uint32_t share) {
    ValueRanking ranking = *(const ValueRanking *)data;
    Grid grid = ranking.grid;
    Context *context = thread_pool_context(ranking.context, share);
    size_t end = grid.count * (share + 1) / ranking.share_count;
    for (size_t i = grid.count * share / ranking.share_count; i < end; i++) {
        poll_at(context, i);
        for (size_t j = 0; j < grid.value_width; j++) {
            uint32_t *cell = &grid.cells[i * grid.width + j];
            *cell = find_slot(&ranking.ranks, *cell)->rank;
        }
    }
}

static RankedValues rank(Ranker ranker, const Grid *grids, size_t grid_count) {
    Context *context = ranker.heap->context;
    Ranks ranks = ranks_create(ranker.heap, FIRST_SLOT_BITS);
    for (size_t i = 0; i < grid_count; i++)
        add_distinct_values(ranker.heap, &ranks, grids[i]);
    RankedValues values = {rank_values(ranker, &ranks), ranks.count};
    for (size_t i = 0; i < grid_count; i++) {
        if (grids[i].count < SHARED_ROWS)
            replace_by_ranks(&(ValueRanking){context, grids[i], ranks, 1}, 0);
        else
            thread_pool_run(context, replace_by_ranks,
                            &(ValueRanking){context, grids[i], ranks, thread_pool_size(context)});
    }
    ranks_release(ranker.heap, ranks);
    return values;
}

RankedValues rank_grids(Heap *heap, ValueStore *store, const Grid *grids, size_t grid_count) {
    return rank((Ranker){heap, store, 0}, grids, grid_count);
}
