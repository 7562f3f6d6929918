/* A map from byte strings to pointers, for compilers and registries. Tuples have their own. */
#ifndef OODDL_BASE_NAME_MAP_H
#define OODDL_BASE_NAME_MAP_H

#include "base/memory/heap.h"

typedef struct NameTable NameTable;

/* All zeros is an empty map. It always takes its memory from the same heap. */
typedef struct {
    NameTable *entries;
} NameMap;

/* Null if the key is absent. */
void *name_map_get(const NameMap *map, const void *key, size_t length);
/* Copies the key; replaces an earlier value. */
void name_map_put(Heap *heap, NameMap *map, const void *key, size_t length, void *value);

#endif
