/* A set of rows, distinct in their first `key_width` columns.
 *
 * It has one hash chain for the whole key and one for each key column, each newest row first. A
 * link is a row's number plus one, or zero at the end. Rows may be added during a search, which
 * then does not see them.
 */
#ifndef NAIVE_TABLE_H
#define NAIVE_TABLE_H

#include <ooddl_strategy.h>
#include <string.h>

typedef struct {
    size_t first; /* in the bucket of this number */
    size_t next;  /* after the row of this number */
} Links;

typedef struct {
    uint32_t width;
    uint32_t key_width;
    size_t count;
    size_t capacity;
    ooddl_value *values;
    Links *links;
} Table;

static inline Table table_empty(uint32_t width, uint32_t key_width) {
    return (Table){.width = width, .key_width = key_width};
}

/* Valid until the next addition. */
static inline ooddl_value *table_row(const Table *table, size_t index) {
    return table->values + (index * table->width);
}

/* Chain number `key_width` is that of the whole key. */
static inline Links *table_links(const Table *table, uint32_t chain, size_t index) {
    return &table->links[(chain * table->capacity) + index];
}

static inline size_t *table_bucket(const Table *table, uint32_t chain, const ooddl_value *row) {
    uint64_t hash = 0;
    for (uint32_t i = 0; i < table->key_width; i++) {
        if (i == chain || chain == table->key_width) {
            hash = (hash + row[i]) * 0x9E3779B97F4A7C15U;
        }
    }
    return &table_links(table, chain, (hash >> 32U) % table->capacity)->first;
}

/* OODDL_NO_VALUE in a pattern matches anything. */
static inline bool matches(const ooddl_value *pattern, const ooddl_value *row, uint32_t width) {
    for (uint32_t i = 0; i < width; i++) {
        if (pattern[i] != OODDL_NO_VALUE && pattern[i] != row[i]) {
            return false;
        }
    }
    return true;
}

/* The next row that matches, or null. `*cursor` starts at zero. */
static inline const ooddl_value *table_next(const Table *table, const ooddl_value *pattern,
                                            size_t *cursor) {
    uint32_t column = 0;
    while (column < table->key_width && pattern[column] == OODDL_NO_VALUE) {
        column++;
    }
    do {
        if (column == table->key_width || !table->count) {
            *cursor = *cursor ? *cursor - 1 : table->count;
        } else {
            *cursor = *cursor ? table_links(table, column, *cursor - 1)->next
                              : *table_bucket(table, column, pattern);
        }
    } while (*cursor && !matches(pattern, table_row(table, *cursor - 1), table->width));
    return *cursor ? table_row(table, *cursor - 1) : NULL;
}

/* The row with exactly this key, or null. */
static inline ooddl_value *table_find(const Table *table, const ooddl_value *key) {
    size_t link = table->count ? *table_bucket(table, table->key_width, key) : 0;
    while (link && memcmp(table_row(table, link - 1), key, table->key_width * sizeof *key) != 0) {
        link = table_links(table, table->key_width, link - 1)->next;
    }
    return link ? table_row(table, link - 1) : NULL;
}

/* One spare value, so that rows of no columns have an address too. */
static inline size_t table_value_bytes(const Table *table) {
    return ((table->capacity * table->width) + 1) * sizeof(ooddl_value);
}

static inline size_t table_link_bytes(const Table *table) {
    return table->capacity * (table->key_width + 1) * sizeof(Links);
}

static inline void table_clear(ooddl_host *host, Table *table) {
    if (table->capacity) {
        host->release(host, table->values, table_value_bytes(table));
        host->release(host, table->links, table_link_bytes(table));
    }
    *table = table_empty(table->width, table->key_width);
}

static inline void table_append(Table *table, const ooddl_value *row) {
    memcpy(table_row(table, table->count), row, table->width * sizeof *row);
    for (uint32_t chain = 0; chain <= table->key_width; chain++) {
        size_t *first = table_bucket(table, chain, row);
        table_links(table, chain, table->count)->next = *first;
        *first = table->count + 1;
    }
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
        larger.values = host->allocate(host, table_value_bytes(&larger));
        larger.links = host->allocate(host, table_link_bytes(&larger));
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
