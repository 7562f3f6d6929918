#include "base/value/large_integers.h"

#include <assert.h>

#include "base/hash.h"

enum {
    FIRST_SLOT_COUNT = 16,
    PAGE_COUNT = (NO_VALUE - FIRST_LARGE) / INTEGER_PAGE,
    LAST_WINDOW = PAGE_COUNT / 4 * 3, /* the pages after it are kept for loose integers */
    DENSE_COUNT = 16,                 /* of loose integers, which prove a range dense */
    CREDIT_PER_PROOF = 16
};

_Static_assert((PAGE_COUNT + 1U) * INTEGER_PAGE == VALUE_LIMIT, "only NO_VALUE's page is left out");

struct IntegerSlot {
    int64_t number;
    Value word; /* zero in a free slot */
    /* Of the number's range, in `ranges` alone. */
    uint32_t window : 24; /* its page plus one, or zero */
    uint32_t loose_count : 8;
};

static uint64_t hash_of(int64_t number, unsigned ignored) {
    return hash_fold((uint64_t)number >> ignored ^ HASH_SEED_B, HASH_SEED_A);
}

/* The slot of an integer that differs from this one in at most the last `ignored` bits, or the free
 * slot where it belongs. */
static inline IntegerSlot *find(const IntegerTable *table, int64_t number, unsigned ignored) {
    for (size_t i = hash_of(number, ignored);; i++) {
        IntegerSlot *slot = &table->slots[i & table->mask];
        if (!slot->word || (uint64_t)(slot->number ^ number) >> ignored == 0)
            return slot;
    }
}

/* After the slots comes a filter with a byte for each. It spares most searches that would fail. */
static uint8_t *filter_of(const IntegerTable *table, uint64_t hash) {
    return (uint8_t *)(table->slots + table->mask + 1) + (hash & table->mask);
}

static bool may_have(const IntegerTable *table, int64_t number) {
    uint64_t hash = hash_of(number, 0);
    return *filter_of(table, hash) >> (hash >> 61) & 1;
}

static void put(IntegerTable *table, IntegerSlot slot, unsigned ignored) {
    uint64_t hash = hash_of(slot.number, ignored);
    *filter_of(table, hash) |= (uint8_t)(1U << (hash >> 61));
    *find(table, slot.number, ignored) = slot;
    table->count++;
}

static void make_room(Heap *heap, IntegerTable *table, unsigned ignored) {
    if (table->count < table->mask / 3 * 2)
        return;
    size_t old_count = table->slots ? table->mask + 1 : 0;
    size_t count = old_count ? 2 * old_count : FIRST_SLOT_COUNT;
    IntegerTable grown = {heap_allocate_array(heap, count, sizeof(IntegerSlot) + 1), count - 1, 0};
    for (size_t i = 0; i < old_count; i++)
        if (table->slots[i].word)
            put(&grown, table->slots[i], ignored);
    heap_release(heap, table->slots, old_count * (sizeof(IntegerSlot) + 1));
    *table = grown;
}

static uint32_t offset_of(int64_t number) {
    return (uint64_t)number % INTEGER_PAGE;
}

static Value word_at(uint32_t page, uint32_t offset) {
    return FIRST_LARGE + page * INTEGER_PAGE + offset;
}

static Value loose_word(const LargeIntegers *integers, size_t place) {
    return word_at(integers->lists.items[place / INTEGER_PAGE], place % INTEGER_PAGE);
}

static uint32_t add_page(Heap *heap, LargeIntegers *integers, IntegerPage page) {
    uint32_t most = context_main(heap->context)->most_values;
    if ((integers->pages.count + 1) * INTEGER_PAGE >= most)
        fail_too_many(heap->context, most, "places for integers of 32 to 64 bits");
    VECTOR_PUSH(heap, integers->pages, page);
    return (uint32_t)integers->pages.count - 1;
}

static Value add_loose(Heap *heap, LargeIntegers *integers, int64_t number) {
    size_t place = integers->loose.count;
    if (place == integers->lists.count * INTEGER_PAGE)
        VECTOR_PUSH(heap, integers->lists,
                    add_page(heap, integers, (IntegerPage){.first = (int64_t)place}));
    VECTOR_PUSH(heap, integers->loose, number);
    return loose_word(integers, place);
}

static bool is_beside_window(const LargeIntegers *integers, int64_t number) {
    int64_t below = (int64_t)((uint64_t)number - INTEGER_PAGE);
    int64_t above = (int64_t)((uint64_t)number + INTEGER_PAGE);
    return find(&integers->ranges, below, INTEGER_PAGE_BITS)->window ||
           find(&integers->ranges, above, INTEGER_PAGE_BITS)->window;
}

static Value open_window(Heap *heap, LargeIntegers *integers, IntegerSlot *range, int64_t number) {
    uint32_t page = add_page(heap, integers, (IntegerPage){number - offset_of(number), true});
    range->window = page + 1;
    if (range->loose_count == DENSE_COUNT)
        integers->credit += CREDIT_PER_PROOF;
    else
        integers->credit--;
    return word_at(page, offset_of(number));
}

/* For a new integer, whose range has no window. What may fail comes before a slot is filled. */
static __attribute__((noinline)) Value add(Heap *heap, LargeIntegers *integers, int64_t number) {
    make_room(heap, &integers->ranges, INTEGER_PAGE_BITS);
    make_room(heap, &integers->others, 0);
    IntegerSlot *range = find(&integers->ranges, number, INTEGER_PAGE_BITS);
    bool is_dense = integers->pages.count < LAST_WINDOW &&
                    (range->loose_count == DENSE_COUNT ||
                     (integers->credit && !range->word && is_beside_window(integers, number)));
    Value word =
        is_dense ? open_window(heap, integers, range, number) : add_loose(heap, integers, number);
    range->loose_count += !is_dense && range->loose_count < DENSE_COUNT;
    if (!range->word)
        put(&integers->ranges, (IntegerSlot){number, word, range->window, range->loose_count},
            INTEGER_PAGE_BITS);
    else if (!is_dense)
        put(&integers->others, (IntegerSlot){.number = number, .word = word}, 0);
    return word;
}

Value large_integer_word(Heap *heap, LargeIntegers *integers, int64_t number) {
    assert(!fits_small(number));
    if (!integers->ranges.slots)
        return add(heap, integers, number);
    const IntegerSlot *range = find(&integers->ranges, number, INTEGER_PAGE_BITS);
    if (range->number == number)
        return range->word;
    if (range->loose_count > 1 && may_have(&integers->others, number)) {
        Value word = find(&integers->others, number, 0)->word;
        if (word)
            return word;
    }
    return range->window ? word_at(range->window - 1U, offset_of(number))
                         : add(heap, integers, number);
}

size_t large_integers_size(const LargeIntegers *integers) {
    return integers->pages.count * sizeof(IntegerPage) + integers->loose.count * sizeof(int64_t) +
           (integers->ranges.count + integers->others.count) * 2 * sizeof(IntegerSlot);
}

/* SIZE_MAX unless the value is a loose integer. */
static size_t loose_place(const LargeIntegers *integers, Value value) {
    if (!value_is_large(value))
        return SIZE_MAX;
    IntegerPage page = integers->pages.items[(value - FIRST_LARGE) >> INTEGER_PAGE_BITS];
    return page.is_window ? SIZE_MAX : (size_t)page.first + value % INTEGER_PAGE;
}

static Value move_loose(LargeIntegers *integers, int64_t number, size_t place) {
    IntegerSlot *slot = find(&integers->ranges, number, INTEGER_PAGE_BITS);
    if (slot->number != number)
        slot = find(&integers->others, number, 0);
    integers->loose.items[place] = number;
    return slot->word = loose_word(integers, place);
}

void large_integers_group_by_column(Heap *heap, LargeIntegers *integers, size_t first, Value *rows,
                                    size_t row_count, uint32_t arity) {
    size_t count = integers->loose.count - first;
    if (count == 0)
        return;
    Heap *scratch = heap_create_child(heap);
    const int64_t *numbers =
        heap_copy(scratch, integers->loose.items + first, count * sizeof(int64_t));
    Value *moved = NEW_ARRAY(scratch, Value, count);
    size_t next = first;
    for (uint32_t column = 0; column < arity; column++) {
        for (size_t row = 0; row < row_count; row++) {
            Value *cell = &rows[row * arity + column];
            size_t old = loose_place(integers, *cell) - first;
            if (old >= count)
                continue;
            if (!moved[old])
                moved[old] = move_loose(integers, numbers[old], next++);
            *cell = moved[old];
        }
    }
    heap_destroy(scratch);
}
