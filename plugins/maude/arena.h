/* Memory that is freed all at once, and the text, lists and sorting that live in it. */
#ifndef OODDL_MAUDE_ARENA_H
#define OODDL_MAUDE_ARENA_H

#include <ooddl_strategy.h>

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    ooddl_host *host;
    ArenaBlock *blocks;
} Arena;

/* Zeroed. */
void *arena_allocate(Arena *arena, size_t count, size_t size);
void arena_clear(Arena *arena);

/* Always ends with a zero byte. */
typedef struct {
    Arena *arena;
    char *bytes;
    size_t length, capacity;
} ArenaText;

ArenaText text_create(Arena *arena);
void text_append(ArenaText *text, const char *bytes, size_t length);
void text_add(ArenaText *text, const char *string);
__attribute__((format(printf, 2, 3))) void text_format(ArenaText *text, const char *format, ...);

typedef int (*Order)(const void *data, size_t left, size_t right);

/* The numbers below `count`, sorted. Unlike qsort, it may be left by a long jump. */
size_t *sorted_indexes(Arena *arena, size_t count, Order order, const void *data);

/* A map from byte strings to pointers, which remembers the order of insertion. */
typedef struct MapEntry MapEntry;
struct MapEntry {
    const char *key; /* followed by a zero byte */
    size_t length;
    void *item;
    MapEntry *next;    /* in order of insertion */
    MapEntry *sibling; /* in its bucket */
};

typedef struct {
    MapEntry **buckets;
    size_t count, bucket_count;
    MapEntry *first, *last;
} Map;

/* Null if there is none. */
MapEntry *map_find(const Map *map, const void *key, size_t length);
/* The entry of this key, whose item is null if it is new. */
MapEntry *map_enter(Arena *arena, Map *map, const void *key, size_t length);

#endif
