#include "base/name_map.h"

#define uthash_malloc(size) heap_allocate(heap, size)
#define uthash_free(block, size) heap_release(heap, block, size)
#include <uthash.h>

struct NameEntry {
    void *value;
    UT_hash_handle hh;
};

static NameEntry *find(const NameMap *map, const void *key, size_t length) {
    NameEntry *entry;
    HASH_FIND(hh, map->entries, key, length, entry);
    return entry;
}

void *name_map_get(const NameMap *map, const void *key, size_t length) {
    const NameEntry *entry = find(map, key, length);
    return entry ? entry->value : NULL;
}

void name_map_put(Heap *heap, NameMap *map, const void *key, size_t length, void *value) {
    NameEntry *entry = find(map, key, length);
    if (!entry) {
        entry = NEW(heap, NameEntry);
        const void *copy = heap_copy(heap, key, length);
        /* A first entry is linked before its table is allocated, which may fail. */
        NameEntry *entries = map->entries;
        HASH_ADD_KEYPTR(hh, entries, copy, length, entry);
        map->entries = entries;
    }
    entry->value = value;
}
