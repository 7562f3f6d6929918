#include "base/value/value.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "base/value/store.h"

enum {
    CACHE_LINE = 64,
    FIRST_SLOT_COUNT = 256,
    FIRST_CHUNK = 1 << 12
};

ValueStore *value_store_create(Heap *heap) {
    heap = heap_create_child(heap);
    ValueStore *store = NEW(heap, ValueStore);
    store->heap = store->forest.heap = heap;
    store->slots = NEW_ARRAY(heap, ValueSlot, FIRST_SLOT_COUNT);
    store->slot_mask = FIRST_SLOT_COUNT - 1;
    store->chunk_size = FIRST_CHUNK;
    return store;
}

size_t value_store_size(const ValueStore *store) {
    return store->record_bytes + store->records.count * (sizeof(Record *) + 2 * sizeof(ValueSlot)) +
           large_integers_size(&store->large) + store->forest.bytes;
}

static inline bool same_words(const uint32_t *left, const char *right, size_t count) {
    if (count > 8)
        return memcmp(left, right, count * sizeof *left) == 0;
    for (size_t i = 0; i < count; i++)
        if (memcmp(&left[i], right + i * sizeof *left, sizeof *left) != 0)
            return false;
    return true;
}

Value value_intern(ValueStore *store, ValueKind kind, size_t length, uint32_t head,
                   const void *words, size_t word_count) {
    size_t size = word_count * sizeof(uint32_t);
    context_poll_for(store->heap->context, word_count);
    uint32_t hash = value_hash(kind, head, words, word_count);
    for (size_t i = hash & store->slot_mask; store->slots[i].value;
         i = (i + 1) & store->slot_mask) {
        if (store->slots[i].hash != hash)
            continue;
        const Record *record = value_record(store, store->slots[i].value);
        if (record->kind == kind && record->length == length &&
            (record->words[0] == head || kind == OODDL_SET) &&
            same_words(record->words + 1, words, word_count))
            return store->slots[i].value;
    }
    if (kind == OODDL_COMPOUND)
        value_to_string(store, head);
    Record *record = value_new_record(store, kind, length, sizeof head + size);
    record->words[0] = head;
    if (size)
        memcpy(record->words + 1, words, size);
    return value_publish(store, record, hash);
}

ValueKind value_kind(const ValueStore *store, Value value) {
    return value_is_interned(value) ? (ValueKind)value_record(store, value)->kind : OODDL_INTEGER;
}

void value_prefetch(const ValueStore *store, Value value) {
    if (!value_is_interned(value))
        return;
    const char *bytes = (const char *)value_record(store, value);
    __builtin_prefetch(bytes);
    __builtin_prefetch(bytes + CACHE_LINE);
}

Value value_float(ValueStore *store, double number) {
    if (isnan(number))
        number = NAN;
    else if (number == 0)
        number = 0; /* drops the sign */
    uint32_t words[2];
    memcpy(words, &number, sizeof words);
    return value_intern(store, OODDL_FLOAT, 1, words[0], &words[1], 1);
}

Value value_term(ValueStore *store, Value functor, const Value *parts, uint32_t count) {
    assert(value_kind(store, functor) == OODDL_STRING);
    return value_intern(store, OODDL_COMPOUND, count, functor, parts, count);
}

Value value_constant(ValueStore *store, const char *name) {
    return value_term(store, value_string(store, name, strlen(name)), NULL, 0);
}

Value value_functor(const ValueStore *store, Value term) {
    assert(value_kind(store, term) == OODDL_COMPOUND);
    return value_record(store, term)->words[0];
}

const Value *value_match(const ValueStore *store, Value value, Value functor, uint32_t count) {
    if (!value_is_interned(value))
        return NULL;
    const Record *record = value_record(store, value);
    bool matches =
        record->kind == OODDL_COMPOUND && record->length == count && record->words[0] == functor;
    return matches ? record->words + 1 : NULL;
}

Values value_parts(const ValueStore *store, Value value) {
    assert(value_kind(store, value) == OODDL_COMPOUND || value_kind(store, value) == OODDL_SET);
    const Record *record = value_record(store, value);
    if (record->length >= LARGE_SET && record->kind == OODDL_SET)
        return (Values){value_large_set_elements(store, value), record->length};
    return (Values){record->words + 1, record->length};
}
