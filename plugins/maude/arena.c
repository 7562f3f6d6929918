#include "arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    BLOCK_SIZE = 1 << 16
};

struct ArenaBlock {
    ArenaBlock *next;
    size_t size, used;
    uint64_t words[];
};

void *arena_allocate(Arena *arena, size_t count, size_t size) {
    size_t bytes = (count * size + 7) / 8 * 8;
    ArenaBlock *block = arena->blocks;
    if (!block || block->size - block->used < bytes) {
        size_t room = bytes > BLOCK_SIZE ? bytes : BLOCK_SIZE;
        block = arena->host->allocate(arena->host, sizeof *block + room);
        *block = (ArenaBlock){.next = arena->blocks, .size = room};
        arena->blocks = block;
    }
    block->used += bytes;
    return (char *)block->words + block->used - bytes;
}

void arena_clear(Arena *arena) {
    while (arena->blocks) {
        ArenaBlock *block = arena->blocks;
        arena->blocks = block->next;
        arena->host->release(arena->host, block, sizeof *block + block->size);
    }
}

ArenaText text_create(Arena *arena) {
    return (ArenaText){.arena = arena, .bytes = arena_allocate(arena, 32, 1), .capacity = 32};
}

static void text_reserve(ArenaText *text, size_t more) {
    if (text->length + more < text->capacity)
        return;
    size_t capacity = 2 * text->capacity + more;
    text->bytes = memcpy(arena_allocate(text->arena, capacity, 1), text->bytes, text->length);
    text->capacity = capacity;
}

void text_append(ArenaText *text, const char *bytes, size_t length) {
    text_reserve(text, length);
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

void text_add(ArenaText *text, const char *string) {
    text_append(text, string, strlen(string));
}

void text_format(ArenaText *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    text_reserve(text, length);
    va_start(arguments, format);
    vsnprintf(text->bytes + text->length, length + 1, format, arguments);
    va_end(arguments);
    text->length += length;
}

static size_t at_most(size_t number, size_t limit) {
    return number < limit ? number : limit;
}

size_t *sorted_indexes(Arena *arena, size_t count, Order order, const void *data) {
    size_t *from = arena_allocate(arena, count, sizeof *from);
    size_t *to = arena_allocate(arena, count, sizeof *to);
    for (size_t i = 0; i < count; i++)
        from[i] = i;
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t start = 0; start < count; start += 2 * run) {
            size_t middle = at_most(start + run, count), end = at_most(middle + run, count);
            size_t left = start, right = middle;
            for (size_t i = start; i < end; i++) {
                bool takes_left =
                    right == end || (left < middle && order(data, from[left], from[right]) <= 0);
                to[i] = from[takes_left ? left++ : right++];
            }
            arena->host->poll(arena->host, NULL);
        }
        size_t *merged = to;
        to = from;
        from = merged;
    }
    return from;
}

/* FNV-1a. */
static MapEntry **bucket_of(const Map *map, const void *key, size_t length) {
    uint64_t hash = 0xCBF29CE484222325U;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ ((const unsigned char *)key)[i]) * 0x100000001B3U;
    return &map->buckets[hash % map->bucket_count];
}

MapEntry *map_find(const Map *map, const void *key, size_t length) {
    MapEntry *entry = map->count ? *bucket_of(map, key, length) : NULL;
    while (entry && (entry->length != length || memcmp(entry->key, key, length) != 0))
        entry = entry->sibling;
    return entry;
}

static void put_in_bucket(Map *map, MapEntry *entry) {
    MapEntry **bucket = bucket_of(map, entry->key, entry->length);
    entry->sibling = *bucket;
    *bucket = entry;
}

MapEntry *map_enter(Arena *arena, Map *map, const void *key, size_t length) {
    MapEntry *entry = map_find(map, key, length);
    if (entry)
        return entry;
    if (map->count == map->bucket_count) {
        map->bucket_count = 2 * map->bucket_count + 15;
        map->buckets = arena_allocate(arena, map->bucket_count, sizeof *map->buckets);
        for (MapEntry *old = map->first; old; old = old->next)
            put_in_bucket(map, old);
    }
    entry = arena_allocate(arena, 1, sizeof *entry);
    entry->key = memcpy(arena_allocate(arena, length + 1, 1), key, length);
    entry->length = length;
    put_in_bucket(map, entry);
    *(map->last ? &map->last->next : &map->first) = entry;
    map->last = entry;
    map->count++;
    return entry;
}
