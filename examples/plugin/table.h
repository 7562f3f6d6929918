/* A set of rows in the order they were added, found by their first `key_width` columns. */
#ifndef NAIVE_TABLE_H
#define NAIVE_TABLE_H

#include <ooddl_strategy.h>
#include <string.h>

typedef struct {
    uint32_t width;
    uint32_t key_width;
    size_t count;
    size_t capacity;
    ooddl_value *values;
    size_t *slots; /* twice the capacity; a row's number plus one, or zero */
} Table;

static inline Table table_empty(uint32_t width, uint32_t key_width) {
    return (Table){.width = width, .key_width = key_width};
}

/* Valid until the next addition. */
static inline ooddl_value *table_row(const Table *table, size_t index) {
    return table->values + (index * table->width);
}

static inline size_t *table_slot(const Table *table, const ooddl_value *key) {
    uint64_t hash = 0;
    for (uint32_t i = 0; i < table->key_width; i++) {
        hash = (hash + key[i]) * 0x9E3779B97F4A7C15U;
    }
    for (hash >>= 32;; hash++) {
        size_t *slot = &table->slots[hash % (2 * table->capacity)];
        if (!*slot || !memcmp(table_row(table, *slot - 1), key, table->key_width * sizeof *key)) {
            return slot;
        }
    }
}

static inline ooddl_value *table_find(const Table *table, const ooddl_value *key) {
    size_t slot = table->count ? *table_slot(table, key) : 0;
    return slot ? table_row(table, slot - 1) : NULL;
}

/* One spare value, so that rows of no columns have an address too. */
static inline size_t table_bytes(const Table *table) {
    return ((table->capacity * table->width) + 1) * sizeof(ooddl_value);
}

static inline void table_clear(ooddl_host *host, Table *table) {
    if (table->capacity) {
        host->release(host, table->values, table_bytes(table));
        host->release(host, table->slots, 2 * table->capacity * sizeof(size_t));
    }
    *table = table_empty(table->width, table->key_width);
}

static inline void table_append(Table *table, const ooddl_value *row) {
    memcpy(table_row(table, table->count), row, table->width * sizeof *row);
    *table_slot(table, row) = table->count + 1;
    table->count++;
}

/* False if a row with this key is already there. */
static inline bool table_add(ooddl_host *host, Table *table, const ooddl_value *row) {
    if (table_find(table, row)) {
        return false;
    }
    if (table->count == table->capacity) {
        Table larger = table_empty(table->width, table->key_width);
        larger.capacity = (2 * table->capacity) + 4;
        larger.values = host->allocate(host, table_bytes(&larger));
        larger.slots = host->allocate(host, 2 * larger.capacity * sizeof(size_t));
        for (size_t i = 0; i < table->count; i++) {
            table_append(&larger, table_row(table, i));
        }
        table_clear(host, table);
        *table = larger;
    }
    table_append(table, row);
    return true;
}

#endif
