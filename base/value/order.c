/* The two orders of values: that of their words, which makes a set canonical, and that of
 * value_compare, which users see.
 *
 * Equal values are one word, so two terms compare as their first differing parts do: a comparison
 * walks down one path, and needs no stack. Sets compare by their elements in sorted order, which is
 * worked out, innermost set first, when it is first needed.
 */
#include <string.h>

#include "base/value/number.h"
#include "base/value/pieces.h"
#include "base/value/store.h"
#include "base/value/value.h"

enum {
    SHORT_RUN = 16,       /* sorted by insertion */
    POLLED_SORT = 1 << 14 /* items between checks of the limits */
};

/* In the sorting functions, a null `order` stands for the order of words. */
static inline bool precedes(ValueStore *order, Value left, Value right) {
    return order ? value_compare(order, left, right) < 0 : left < right;
}

static void insertion_sort(ValueStore *order, Value *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        Value item = items[i];
        size_t place = i;
        for (; place > 0 && precedes(order, item, items[place - 1]); place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
}

/* Merges two sorted runs that lie side by side. `spare` has room for the second. */
static void merge(ValueStore *order, Value *items, size_t left, size_t right, Value *spare) {
    if (!precedes(order, items[left], items[left - 1]))
        return;
    memcpy(spare, items + left, right * sizeof *items);
    while (left > 0 && right > 0) {
        bool from_left = precedes(order, spare[right - 1], items[left - 1]);
        items[left + right - 1] = from_left ? items[left - 1] : spare[right - 1];
        left -= from_left;
        right -= !from_left;
    }
    memcpy(items, spare, right * sizeof *items);
}

static size_t at_most(size_t count, size_t limit) {
    return count < limit ? count : limit;
}

/* Called between steps, where no item is out of the array. */
static void poll_after(Heap *heap, size_t start, size_t length) {
    if ((start + length) % POLLED_SORT == 0)
        context_poll(heap->context);
}

static void sort(Heap *heap, ValueStore *order, Value *items, size_t count) {
    for (size_t start = 0; start < count; start += SHORT_RUN) {
        insertion_sort(order, items + start, at_most(count - start, SHORT_RUN));
        poll_after(heap, start, SHORT_RUN);
    }
    if (count <= SHORT_RUN)
        return;
    size_t spare_size = count / 2 * sizeof *items;
    Value *spare = heap_allocate_raw(heap, spare_size);
    for (size_t run = SHORT_RUN; run < count; run *= 2) {
        for (size_t start = 0; start + run < count; start += 2 * run) {
            merge(order, items + start, run, at_most(count - start - run, run), spare);
            poll_after(heap, start, 2 * run);
        }
    }
    heap_release(heap, spare, spare_size);
}

void value_sort(ValueStore *store, Value *items, size_t count) {
    sort(store->heap, store, items, count);
}

void value_sort_words(ValueStore *store, Value *items, size_t count) {
    sort(store->heap, NULL, items, count);
}

Value value_extreme(ValueStore *store, int direction, Value best, const Value *candidates,
                    size_t count) {
    for (size_t i = 0; i < count; i++)
        if (best == NO_VALUE || value_compare(store, candidates[i], best) == direction)
            best = candidates[i];
    return best;
}

static bool lacks_set_orders(const ValueStore *store, Value value) {
    return value_kind(store, value) >= OODDL_COMPOUND && !value_record(store, value)->marked;
}

/* The sets inside the elements have their orders, so sorting does not come back here. */
static void add_set_order(ValueStore *store, Value set) {
    Values elements = value_parts(store, set);
    const Value *order = elements.items;
    if (elements.count > 1 && !value_is_small(elements.items[elements.count - 1])) {
        Value *sorted = heap_copy(store->heap, elements.items, elements.count * sizeof(Value));
        value_sort(store, sorted, elements.count);
        order = sorted;
    }
    VECTOR_PUSH(store->heap, store->set_orders, order);
    value_record(store, set)->words[0] = (uint32_t)store->set_orders.count;
}

static void order_sets_within(ValueStore *store, Value root) {
    VECTOR(Value) pending = {0};
    VECTOR_PUSH(store->heap, pending, root);
    while (pending.count > 0) {
        size_t depth = pending.count;
        Value value = pending.items[depth - 1];
        Record *record = value_record(store, value);
        Values parts = value_parts(store, value);
        for (uint32_t i = 0; i < parts.count && !record->marked; i++)
            if (lacks_set_orders(store, parts.items[i]))
                VECTOR_PUSH(store->heap, pending, parts.items[i]);
        if (pending.count > depth)
            continue;
        if (record->kind == OODDL_SET && !record->marked)
            add_set_order(store, value);
        record->marked = true;
        pending.count--;
    }
    VECTOR_RELEASE(store->heap, pending);
}

Values value_sorted_parts(ValueStore *store, Value value) {
    const Record *record = value_record(store, value);
    if (record->kind != OODDL_SET)
        return value_parts(store, value);
    if (!record->marked)
        order_sets_within(store, value);
    return (Values){store->set_orders.items[record->words[0] - 1], record->length};
}

static int compare_strings(const ValueStore *store, Value left, Value right) {
    Pieces first = value_to_pieces(store, left);
    Pieces second = value_to_pieces(store, right);
    size_t offset = pieces_mismatch(first, second, 0, SIZE_MAX);
    String rests[] = {pieces_from(first, offset), pieces_from(second, offset)};
    if (rests[0].length == 0 || rests[1].length == 0)
        return rests[0].length ? 1 : -1;
    return (unsigned char)rests[0].bytes[0] < (unsigned char)rests[1].bytes[0] ? -1 : 1;
}

int value_compare(ValueStore *store, Value left, Value right) {
    if (left == right)
        return 0;
    while (!value_is_small(left) || !value_is_small(right)) {
        ValueKind kind = value_kind(store, left);
        ValueKind right_kind = value_kind(store, right);
        if (kind <= OODDL_FLOAT && right_kind <= OODDL_FLOAT) {
            int order = number_compare(store, left, right);
            if (order)
                return order;
        }
        if (kind != right_kind)
            return kind < right_kind ? -1 : 1;
        if (kind == OODDL_STRING)
            return compare_strings(store, left, right);
        const Record *first = value_record(store, left);
        const Record *second = value_record(store, right);
        if (kind == OODDL_COMPOUND && first->words[0] != second->words[0])
            return compare_strings(store, first->words[0], second->words[0]);
        if (first->length != second->length)
            return first->length < second->length ? -1 : 1;
        const Value *left_part = value_sorted_parts(store, left).items;
        const Value *right_part = value_sorted_parts(store, right).items;
        while (*left_part == *right_part) {
            left_part++;
            right_part++;
        }
        left = *left_part;
        right = *right_part;
    }
    return left < right ? -1 : 1;
}
