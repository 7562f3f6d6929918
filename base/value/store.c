#include "base/value/store.h"

#include <assert.h>
#include <string.h>

#include "base/memory/pages.h"
#include "base/memory/system_memory.h"

enum {
    SMALL_SLOT_COUNT = 1 << 16, /* a smaller table grows fourfold, to be rebuilt less often */
    /* Chunks after this one are huge pages, or lookups would miss the TLB every time. */
    LAST_SMALL_CHUNK = 1 << 18,
    LONGEST_RECORD = (1 << 28) - 1,
    /* Renumbering reads the whole table, which fewer new values than one in this do not repay. */
    SLOTS_PER_RENUMBERED_VALUE = 1024
};

_Static_assert(VALUE_LIMIT == FIRST_LARGE - FIRST_INTERNED, "each has a word");

static Value next_interned(const ValueStore *store) {
    return FIRST_INTERNED + (Value)store->records.count;
}

static ValueSlot *free_slot(ValueSlot *slots, size_t mask, uint32_t hash) {
    size_t index = hash & mask;
    while (slots[index].value)
        index = (index + 1) & mask;
    return &slots[index];
}

static void grow_slots(ValueStore *store) {
    size_t count = store->slot_mask + 1;
    size_t grown = count * (count < SMALL_SLOT_COUNT ? 4 : 2);
    ValueSlot *slots = heap_allocate_raw(store->heap, grown * sizeof *slots);
    pages_populate(slots, grown * sizeof *slots);
    memset(slots, 0, grown * sizeof *slots);
    for (size_t i = 0; i < count; i++)
        if (store->slots[i].value)
            *free_slot(slots, grown - 1, store->slots[i].hash) = store->slots[i];
    heap_release(store->heap, store->slots, count * sizeof *slots);
    store->slots = slots;
    store->slot_mask = grown - 1;
}

static Record *allocate_record(ValueStore *store, size_t size, size_t alignment) {
    if (size + alignment > store->unused_size) {
        if (size > store->chunk_size / 8)
            return heap_allocate_raw(store->heap, size);
        size_t usable = store->chunk_size - HEAP_BLOCK_OVERHEAD;
        store->unused = heap_allocate_raw(store->heap, usable);
        pages_populate(store->unused, usable);
        store->unused_size = usable;
        store->lenders = (Recent){0};
        store->chunk_size =
            store->chunk_size < LAST_SMALL_CHUNK ? 2 * store->chunk_size : HUGE_PAGE;
    }
    size_t padding = -(uintptr_t)store->unused & (alignment - 1);
    Record *record = (Record *)(store->unused + padding);
    store->unused += padding + size;
    store->unused_size -= padding + size;
    return record;
}

static size_t most_values(const ValueStore *store) {
    return store->slot_mask / 4 * 3;
}

bool value_store_has_room(const ValueStore *store, size_t count) {
    count += store->records.count;
    return count <= most_values(store) && count <= store->records.capacity;
}

bool value_store_is_full(const ValueStore *store) {
    uint32_t most = context_main(store->heap->context)->most_values;
    return store->records.count >= most || (store->large.pages.count + 1) * INTEGER_PAGE >= most;
}

Record *value_new_record(ValueStore *store, ValueKind kind, size_t length, size_t size) {
    if (length > LONGEST_RECORD)
        fail(store->heap->context, STATUS_LIMIT, "a %s is longer than the limit of %d",
             kind == OODDL_STRING ? "string" : "set", LONGEST_RECORD);
    Context *context = store->heap->context;
    if (store->records.count >= context_main(context)->most_values)
        fail_too_many(context, context_main(context)->most_values,
                      "distinct strings, floats, terms, sets and big integers");
    if (store->records.count >= most_values(store))
        grow_slots(store);
    VECTOR_RESERVE(store->heap, store->records, store->records.count + 1);
    bool is_wide = kind == OODDL_INTEGER || (kind == OODDL_SET && length >= LARGE_SET);
    Record *record = allocate_record(store, sizeof *record + size,
                                     is_wide ? sizeof(uint64_t) : sizeof(uint32_t));
    *record = (Record){.kind = kind, .length = (uint32_t)length};
    store->record_bytes += sizeof *record + size;
    return record;
}

/* The slot's value comes last: a thread that sees it may read the rest. */
Value value_publish(ValueStore *store, Record *record, uint32_t hash) {
    assert(store->records.count < store->records.capacity);
    Value value = next_interned(store);
    store->records.items[store->records.count++] = record;
    ValueSlot *slot = free_slot(store->slots, store->slot_mask, hash);
    slot->hash = hash;
    __atomic_store_n(&slot->value, value, __ATOMIC_RELEASE);
    return value;
}

/* The values from `first` on, of which there are `count`, and their new numbers. */
typedef struct {
    Value first;
    size_t count;
    Value *numbers; /* zero until given */
} ValueRenumbering;

/* Gives each value of the column the next number, unless it has one. Returns the number after. */
static Value renumber_column(ValueRenumbering plan, Value next, Value *cells, size_t row_count,
                             uint32_t arity) {
    for (size_t row = 0; row < row_count; row++, cells += arity) {
        size_t old = (Value)(*cells - plan.first);
        if (old >= plan.count)
            continue;
        Value *entry = &plan.numbers[old];
        Value is_new = *entry == 0;
        *entry |= next & -is_new;
        next += is_new;
        *cells = *entry;
    }
    return next;
}

static void renumber_store(ValueStore *store, Heap *scratch, ValueRenumbering plan) {
    Record **records = store->records.items + (plan.first - FIRST_INTERNED);
    Record **old_records = heap_copy(scratch, records, plan.count * sizeof(Record *));
    for (size_t i = 0; i < plan.count; i++)
        records[plan.numbers[i] - plan.first] = old_records[i];
    /* Without a branch, which would be a coin toss: a slot that stays reads the spare entry. */
    for (ValueSlot *slot = store->slots; slot <= store->slots + store->slot_mask; slot++) {
        size_t old = (Value)(slot->value - plan.first);
        plan.numbers[plan.count] = slot->value;
        slot->value = plan.numbers[old < plan.count ? old : plan.count];
    }
}

void value_store_group_by_column(ValueStore *store, ValueMark mark, Value *rows, size_t row_count,
                                 uint32_t arity) {
    if (arity < 2)
        return;
    large_integers_group_by_column(store->heap, &store->large, mark.loose_integers, rows, row_count,
                                   arity);
    Value first = FIRST_INTERNED + (Value)mark.records;
    size_t count = store->records.count - mark.records;
    if (count <= store->slot_mask / SLOTS_PER_RENUMBERED_VALUE)
        return;
    Heap *scratch = heap_create_child(store->heap);
    ValueRenumbering plan = {first, count, NEW_ARRAY(scratch, Value, count + 1)};
    Value next = first;
    for (uint32_t column = 0; column < arity; column++)
        next = renumber_column(plan, next, rows + column, row_count, arity);
    size_t unmoved = 0;
    while (unmoved < count && plan.numbers[unmoved] == first + unmoved)
        unmoved++;
    if (unmoved < count)
        renumber_store(store, scratch, plan);
    heap_destroy(scratch);
}
