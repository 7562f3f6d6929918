/* Open addressing. A slot keeps its key's hash, so that a search seldom reads any other key. */
#include "base/name_map.h"

#include "base/hash.h"

enum {
    FIRST_CAPACITY = 8
};

typedef struct {
    void *value;
    size_t length;
    char key[];
} NameEntry;

typedef struct {
    NameEntry *entry; /* null in an empty one */
    uint32_t hash;
} NameSlot;

struct NameTable {
    NameSlot *slots;
    size_t count, capacity; /* a power of two, and at most half full */
};

static uint32_t hash_key(const void *key, size_t length) {
    return (uint32_t)(hash_bytes(key, length, 0) * HASH_SEED_A >> 32);
}

/* The key's slot, or the empty one where it belongs. */
static NameSlot *find(const NameTable *table, const void *key, size_t length, uint32_t hash) {
    for (size_t place = hash;; place++) {
        NameSlot *slot = &table->slots[place & (table->capacity - 1)];
        if (!slot->entry || (slot->hash == hash && slot->entry->length == length &&
                             (!length || memcmp(slot->entry->key, key, length) == 0)))
            return slot;
    }
}

static void grow(Heap *heap, NameTable *table) {
    size_t capacity = table->capacity ? 2 * table->capacity : FIRST_CAPACITY;
    NameSlot *slots = NEW_ARRAY(heap, NameSlot, capacity);
    for (size_t i = 0; i < table->capacity; i++) {
        size_t place = table->slots[i].hash;
        while (table->slots[i].entry && slots[place & (capacity - 1)].entry)
            place++;
        if (table->slots[i].entry)
            slots[place & (capacity - 1)] = table->slots[i];
    }
    heap_release(heap, table->slots, table->capacity * sizeof *slots);
    table->slots = slots;
    table->capacity = capacity;
}

void *name_map_get(const NameMap *map, const void *key, size_t length) {
    const NameEntry *entry =
        map->entries ? find(map->entries, key, length, hash_key(key, length))->entry : NULL;
    return entry ? entry->value : NULL;
}

/* A failure to allocate leaves the map as it was. */
void name_map_put(Heap *heap, NameMap *map, const void *key, size_t length, void *value) {
    NameTable *table = map->entries ? map->entries : NEW(heap, NameTable);
    uint32_t hash = hash_key(key, length);
    NameEntry *entry = table->count ? find(table, key, length, hash)->entry : NULL;
    if (!entry) {
        if (2 * table->count == table->capacity)
            grow(heap, table);
        entry = heap_allocate_raw(heap, sizeof *entry + length);
        entry->length = length;
        if (length)
            memcpy(entry->key, key, length);
        *find(table, key, length, hash) = (NameSlot){entry, hash};
        table->count++;
    }
    entry->value = value;
    map->entries = table;
}
