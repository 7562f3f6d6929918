#include "api/answers/row_set.h"

#include <assert.h>
#include <string.h>

enum {
    FIRST_SLOT_COUNT = 8
};

static uint32_t hash_row(const RowSet *set, const Value *row) {
    uint64_t hash = 0;
    for (uint32_t i = 0; i < set->width; i++) {
        hash = (hash ^ row[i]) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 32;
    }
    return (uint32_t)hash;
}

/* The row's slot, or the free one where it belongs. */
static RowSlot *find_slot(const RowSet *set, const Value *row, uint32_t hash) {
    for (size_t i = hash;; i++) {
        RowSlot *slot = &set->slots[i & (set->slot_count - 1)];
        if (slot->number == NO_ROW ||
            (slot->hash == hash &&
             memcmp(row_set_row(set, slot->number), row, set->width * sizeof *row) == 0))
            return slot;
    }
}

uint32_t row_set_find(const RowSet *set, const Value *row) {
    return set->slots ? find_slot(set, row, hash_row(set, row))->number : NO_ROW;
}

static void grow_slots(Heap *heap, RowSet *set, size_t count) {
    RowSlot *slots = heap_allocate_raw(heap, count * sizeof *slots);
    memset(slots, 0xFF, count * sizeof *slots);
    for (size_t i = 0; i < set->slot_count; i++) {
        if (set->slots[i].number == NO_ROW)
            continue;
        size_t place = set->slots[i].hash;
        while (slots[place & (count - 1)].number != NO_ROW)
            place++;
        slots[place & (count - 1)] = set->slots[i];
    }
    heap_release(heap, set->slots, set->slot_count * sizeof *slots);
    set->slots = slots;
    set->slot_count = count;
}

void row_set_reserve(Heap *heap, RowSet *set, size_t more) {
    size_t wanted = set->tags.count + more;
    uint32_t most = context_main(heap->context)->most_rows;
    if (wanted > most)
        fail_too_many(heap->context, most, "rows in one table");
    VECTOR_RESERVE(heap, set->cells, wanted * set->width + 1);
    VECTOR_RESERVE(heap, set->tags, wanted);
    size_t count = set->slot_count ? set->slot_count : FIRST_SLOT_COUNT;
    while (count / 4 * 3 < wanted)
        count *= 2;
    if (count > set->slot_count)
        grow_slots(heap, set, count);
}

uint32_t row_set_add(Heap *heap, RowSet *set, const Value *row, uint32_t tag) {
    row_set_reserve(heap, set, 1);
    uint32_t hash = hash_row(set, row);
    RowSlot *slot = find_slot(set, row, hash);
    if (slot->number == NO_ROW) {
        *slot = (RowSlot){hash, (uint32_t)set->tags.count};
        memcpy(set->cells.items + set->tags.count * set->width, row, set->width * sizeof *row);
        set->tags.items[set->tags.count++] = tag;
    }
    return slot->number;
}

static RowSlot *slot_of(const RowSet *set, uint32_t number) {
    const Value *row = row_set_row(set, number);
    return find_slot(set, row, hash_row(set, row));
}

/* Later slots move back, so that no search is cut short and no tombstones pile up. */
static void free_slot(RowSet *set, size_t gap) {
    size_t mask = set->slot_count - 1;
    for (size_t i = (gap + 1) & mask; set->slots[i].number != NO_ROW; i = (i + 1) & mask) {
        if (((i - set->slots[i].hash) & mask) >= ((i - gap) & mask)) {
            set->slots[gap] = set->slots[i];
            gap = i;
        }
    }
    set->slots[gap].number = NO_ROW;
}

void row_set_remove(RowSet *set, uint32_t number) {
    assert(number < set->tags.count);
    free_slot(set, (size_t)(slot_of(set, number) - set->slots));
    uint32_t last = (uint32_t)--set->tags.count;
    if (number == last)
        return;
    slot_of(set, last)->number = number;
    memcpy(set->cells.items + (size_t)number * set->width, row_set_row(set, last),
           set->width * sizeof(Value));
    set->tags.items[number] = set->tags.items[last];
}

void row_set_release(Heap *heap, RowSet *set) {
    VECTOR_RELEASE(heap, set->cells);
    VECTOR_RELEASE(heap, set->tags);
    heap_release(heap, set->slots, set->slot_count * sizeof *set->slots);
    *set = (RowSet){.width = set->width};
}
