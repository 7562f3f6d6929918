#include "api/answers/sorted_rows.h"

#include <assert.h>
#include <string.h>

#include "api/answers/row_sort.h"

enum {
    FEWEST_SAVED_CELLS = 4, /* for a bundle to be worth its set */
    MOST_SETS = 1 << 30,
    WORDS_PER_MARK = 8, /* ranks any sparser than this are not sorted through a bitmap */
    POLL_SETS = 1 << 10,
    POLL_ROWS = 1 << 16,
    /* A slice passes over all the rows of its block, so it lists several holders for each. */
    SLICE_HOLDERS = 1 << 16,
    SLICE_HOLDERS_PER_ROW = 4
};

SortedRows sorted_rows_create(Heap *parent, size_t width, size_t value_width) {
    return (SortedRows){
        .heap = heap_create_child(parent), .width = width, .value_width = value_width};
}

static bool has_sets(const SortedRows *rows) {
    return rows->sets.sets.count > 0;
}

static size_t stored_count(const SortedRows *rows) {
    return rows->width ? rows->cells.count / rows->width : 0;
}

static uint32_t *stored_row(const SortedRows *rows, size_t index) {
    return rows->cells.items + index * rows->width;
}

static inline void copy_cells(uint32_t *to, const uint32_t *from, size_t count) {
    for (size_t i = 0; i < count; i++) {
        to[i] = from[i];
        __asm__(""); /* or the compiler calls memcpy, which is slower for so few */
    }
}

static bool is_worth_bundling(const SortedRows *rows, size_t column, size_t count) {
    return (count - 1) * (rows->width - 1) >= FEWEST_SAVED_CELLS && count <= UINT32_MAX &&
           rows->sets.sets.count < MOST_SETS && (!has_sets(rows) || column == rows->set_column);
}

void sorted_rows_vary(SortedRows *rows, size_t column, const Value *values, size_t count) {
    size_t width = rows->width;
    size_t newest = rows->cells.count - width;
    if (is_worth_bundling(rows, column, count)) {
        uint32_t set = set_pool_add(rows->heap, &rows->sets, (Values){values, (uint32_t)count});
        VECTOR_PUSH(rows->heap, rows->bundles, set);
        rows->set_column = column;
        rows->cells.items[newest + column] = NO_VALUE;
        return;
    }
    VECTOR_RESERVE(rows->heap, rows->cells, newest + count * width);
    rows->cells.count = newest + count * width;
    uint32_t *first = rows->cells.items + newest;
    for (size_t i = 0; i < count; i++) {
        copy_cells(first + i * width, first, width);
        first[i * width + column] = values[i];
    }
}

/* Sorts distinct ranks. */
static void sort_ranks(SortedRows *rows, uint32_t *ranks, size_t count) {
    uint32_t least = ranks[0];
    uint32_t most = ranks[0];
    bool ascending = true;
    for (size_t i = 1; i < count; i++) {
        ascending &= ranks[i - 1] < ranks[i];
        least = ranks[i] < least ? ranks[i] : least;
        most = ranks[i] > most ? ranks[i] : most;
    }
    if (ascending)
        return;
    if ((most - least) / 64 > count * WORDS_PER_MARK) {
        row_sort(rows->heap, ranks, count, 1);
        return;
    }
    for (size_t i = 0; i < count; i++)
        rows->marks[ranks[i] / 64] |= UINT64_C(1) << ranks[i] % 64;
    for (uint32_t word = least / 64; word <= most / 64; word++) {
        for (uint64_t bits = rows->marks[word]; bits; bits &= bits - 1)
            *ranks++ = word * 64 + (uint32_t)__builtin_ctzll(bits);
        rows->marks[word] = 0;
    }
}

static void sort_sets(SortedRows *rows) {
    rows->marks = NEW_ARRAY(rows->heap, uint64_t, rows->value_count / 64 + 1);
    for (size_t i = 0; i < rows->sets.sets.count; i++) {
        if (i % POLL_SETS == POLL_SETS - 1)
            context_poll(rows->heap->context);
        PooledSet set = rows->sets.sets.items[i];
        context_poll_for(rows->heap->context, set.count);
        sort_ranks(rows, rows->sets.members.items + set.start, set.count);
    }
}

static void move_set_column_last(SortedRows *rows) {
    if (rows->value_count + rows->sets.sets.count > UINT32_MAX)
        fail(rows->heap->context, STATUS_LIMIT, "the answers have too many distinct values");
    const uint32_t *bundle = rows->bundles.items;
    size_t column = rows->set_column;
    for (size_t i = 0, count = stored_count(rows); i < count; i++) {
        uint32_t *row = stored_row(rows, i);
        uint32_t cell = row[column];
        copy_cells(row + column, row + column + 1, rows->width - column - 1);
        row[rows->width - 1] = cell == NO_VALUE ? (uint32_t)rows->value_count + *bundle++ : cell;
    }
    VECTOR_RELEASE(rows->heap, rows->bundles);
}

RankedValues sorted_rows_finish(SortedRows *rows, ValueStore *store) {
    set_pool_close(rows->heap, &rows->sets);
    Grid grids[] = {{rows->cells.items, stored_count(rows), rows->width, rows->value_width},
                    {rows->sets.members.items, rows->sets.members.count, 1, 1}};
    RankedValues values = rank_grids(rows->heap->parent, store, grids, COUNT_OF(grids));
    rows->value_count = values.count;
    if (has_sets(rows)) {
        sort_sets(rows);
        move_set_column_last(rows);
    }
    row_sort(rows->heap, rows->cells.items, stored_count(rows), rows->width);
    return values;
}

static inline Values elements_of(const SortedRows *rows, size_t index) {
    const uint32_t *cell = stored_row(rows, index) + rows->width - 1;
    if (*cell < rows->value_count)
        return (Values){cell, 1};
    PooledSet set = rows->sets.sets.items[*cell - rows->value_count];
    return (Values){rows->sets.members.items + set.start, set.count};
}

static bool is_in_block(const SortedRows *rows, size_t index) {
    if (index * rows->width == rows->cells.count)
        return false;
    const uint32_t *first = stored_row(rows, rows->block.first);
    const uint32_t *row = stored_row(rows, index);
    for (size_t i = rows->set_column; i-- > 0;)
        if (row[i] != first[i])
            return false;
    return true;
}

static Values merge_elements(SortedRows *rows) {
    RowBlock *block = &rows->block;
    if (block->end - block->first > UINT32_MAX / SLICE_HOLDERS_PER_ROW)
        fail(rows->heap->context, STATUS_LIMIT, "there are too many answers to sort");
    if (!block->counts)
        block->counts = NEW_ARRAY(rows->heap, uint32_t, rows->value_count);
    uint32_t *counts = block->counts;
    block->merged.count = 0;
    for (size_t row = block->first; row < block->end; row++) {
        if (row % POLL_SETS == POLL_SETS - 1)
            context_poll(rows->heap->context);
        Values elements = elements_of(rows, row);
        for (uint32_t i = 0; i < elements.count; i++)
            if (counts[elements.items[i]]++ == 0)
                VECTOR_PUSH(rows->heap, block->merged, elements.items[i]);
    }
    sort_ranks(rows, block->merged.items, block->merged.count);
    return (Values){block->merged.items, (uint32_t)block->merged.count};
}

static void begin_block(SortedRows *rows) {
    RowBlock *block = &rows->block;
    block->first = block->end++;
    assert(block->first < stored_count(rows));
    while (is_in_block(rows, block->end))
        block->end++;
    block->elements =
        block->end - block->first == 1 ? elements_of(rows, block->first) : merge_elements(rows);
}

/* How many of the ascending elements are smaller. */
static uint32_t count_below(Values elements, uint32_t bound) {
    uint32_t low = 0;
    for (uint32_t count = elements.count; count > 1; count -= count / 2)
        low += elements.items[low + count / 2 - 1] < bound ? count / 2 : 0;
    return low + (elements.items[low] < bound);
}

/* Lists the holders of as many of the next elements as there is room for: a counting sort. */
static void begin_slice(SortedRows *rows) {
    RowBlock *block = &rows->block;
    uint32_t *counts = block->counts;
    size_t room = (block->end - block->first) * SLICE_HOLDERS_PER_ROW;
    room = room > SLICE_HOLDERS ? room : SLICE_HOLDERS;
    size_t total = 0;
    for (; block->sliced < block->elements.count; block->sliced++) {
        uint32_t *count = &counts[block->elements.items[block->sliced]];
        if (total + *count > room)
            break;
        total += *count;
        *count = (uint32_t)total - *count;
    }
    VECTOR_RESERVE(rows->heap, block->holders, total);
    block->holder = 0;
    uint32_t least = block->elements.items[0];
    uint32_t most = block->elements.items[block->sliced - 1];
    for (size_t row = block->first; row < block->end; row++) {
        Values elements = elements_of(rows, row);
        for (uint32_t i = count_below(elements, least);
             i < elements.count && elements.items[i] <= most; i++)
            block->holders.items[counts[elements.items[i]]++] = (uint32_t)(row - block->first);
    }
}

static inline void write_row(const SortedRows *rows, uint32_t *to, size_t index, uint32_t element) {
    const uint32_t *row = stored_row(rows, index);
    size_t column = rows->set_column;
    copy_cells(to, row, column);
    to[column] = element;
    copy_cells(to + column + 1, row + column, rows->width - column - 1);
}

/* This and the next give up to `most` rows of the block, and return how many. */
static size_t read_only_row(SortedRows *rows, uint32_t *cells, size_t most) {
    Values *elements = &rows->block.elements;
    uint32_t count = elements->count < most ? elements->count : (uint32_t)most;
    for (uint32_t i = 0; i < count; i++)
        write_row(rows, cells + i * rows->width, rows->block.first, elements->items[i]);
    *elements = (Values){elements->items + count, elements->count - count};
    return count;
}

static size_t read_holders(SortedRows *rows, uint32_t *cells, size_t most) {
    RowBlock *block = &rows->block;
    if (block->sliced == 0)
        begin_slice(rows);
    uint32_t element = block->elements.items[0];
    size_t left = block->counts[element] - block->holder;
    size_t count = left < most ? left : most;
    const uint32_t *holders = block->holders.items + block->holder;
    for (size_t i = 0; i < count; i++)
        write_row(rows, cells + i * rows->width, block->first + holders[i], element);
    block->holder += count;
    if (count == left) {
        block->counts[element] = 0;
        block->elements = (Values){block->elements.items + 1, block->elements.count - 1};
        block->sliced--;
    }
    return count;
}

void sorted_rows_read(SortedRows *rows, uint32_t *cells, size_t count) {
    RowBlock *block = &rows->block;
    if (!has_sets(rows)) {
        if (count && rows->width)
            memcpy(cells, stored_row(rows, block->end), count * rows->width * sizeof *cells);
        block->end += count;
        return;
    }
    while (count) {
        if (block->elements.count == 0)
            begin_block(rows);
        size_t given = block->end - block->first == 1 ? read_only_row(rows, cells, count)
                                                      : read_holders(rows, cells, count);
        cells += given * rows->width;
        count -= given;
    }
}

const uint32_t *sorted_rows_take(SortedRows *rows, size_t count) {
    if (!has_sets(rows))
        return rows->cells.items;
    uint32_t *cells = heap_allocate_raw(rows->heap->parent, count * rows->width * sizeof *cells);
    for (size_t done = 0; done < count; done += POLL_ROWS) {
        context_poll(rows->heap->context);
        sorted_rows_read(rows, cells + done * rows->width,
                         count - done < POLL_ROWS ? count - done : POLL_ROWS);
    }
    heap_destroy(rows->heap);
    *rows = (SortedRows){0};
    return cells;
}
