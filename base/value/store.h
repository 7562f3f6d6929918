/* The inside of the value store, for the files that implement it and for bulk loading.
 *
 * An interned value is a record in a chunk that never moves, found from its number through one
 * array, and from its content through one hash table. The table keeps each hash beside its value,
 * so growing it reads no record, and a lookup reads hardly any but the right one.
 */
#ifndef OODDL_BASE_VALUE_STORE_H
#define OODDL_BASE_VALUE_STORE_H

#include <assert.h>

#include "base/hash.h"
#include "base/value/large_integers.h"

/* After this header:
 *
 *   string   `length` bytes and a zero; or if it is marked, a suffix: see string.c
 *   float    the two words of a double
 *   integer  beyond 64 bits: 1 if negative else 0, then `length` limbs of two words, aligned
 *   term     the functor, then `length` parts
 *   set      0 or 1 + its index in `set_orders`, then `length` elements; or if there are at least
 *            LARGE_SET, where to find them: see sets.c
 */
typedef struct {
    uint32_t kind : 3;
    uint32_t marked : 1; /* of a term or a set: every set in it has its entry in `set_orders` */
    uint32_t length : 28;
    uint32_t words[];
} Record;

typedef struct {
    uint32_t hash;
    Value value; /* zero, which is never interned, in a free slot */
} ValueSlot;

enum {
    RECENT_COUNT = 4,
    LARGE_SET = 128
};

/* The last few strings of some sort; null where there is none. */
typedef struct {
    const Record *records[RECENT_COUNT];
    size_t turn;
} Recent;

/* Where the nodes of base/value/set_tree.h come from. */
typedef struct {
    Heap *heap;
    char *chunk;
    size_t used, capacity;
    size_t bytes;          /* of all the chunks */
    VECTOR(Value) merging; /* a leaf on its way to being split */
} SetForest;

struct ValueStore {
    Heap *heap;
    VECTOR(Record *) records;
    ValueSlot *slots;
    size_t slot_mask;
    char *unused; /* of the newest chunk */
    size_t unused_size, chunk_size;
    size_t record_bytes;
    Recent lenders; /* whole strings in the newest chunk, whose start the next may borrow */
    Recent suffixes;
    LargeIntegers large;
    VECTOR(const Value *) set_orders; /* elements by value_compare, made when first needed */
    VECTOR(uint64_t) limbs;           /* a result on its way out of GMP */
    VECTOR(Value) elements;           /* a set on its way in */
    SetForest forest;
};

static inline Record *value_record(const ValueStore *store, Value value) {
    assert(value_is_interned(value));
    return store->records.items[value - FIRST_INTERNED];
}

/* Of the record that value_intern would make. */
static inline uint32_t value_hash(ValueKind kind, uint32_t head, const void *words,
                                  size_t word_count) {
    return hash_bytes(words, word_count * sizeof(uint32_t), (uint64_t)head << 3 | kind);
}

/* Of a value that is small or large. */
static inline int64_t value_number(const ValueStore *store, Value value) {
    assert(!value_is_interned(value));
    return value_is_small(value) ? small_number(value) : large_integer_number(&store->large, value);
}

/* In the order of words. The store may have to list them for that. */
const Value *value_large_set_elements(const ValueStore *store, Value set);
void value_sort_words(ValueStore *store, Value *items, size_t count);

/* Whether some kind of value has no numbers left. */
bool value_store_is_full(const ValueStore *store);

/* A new value's record, with `size` bytes for the caller to fill. All that can fail comes first. */
Record *value_new_record(ValueStore *store, ValueKind kind, size_t length, size_t size);
Value value_publish(ValueStore *store, Record *record, uint32_t hash);

/* Whether a string's record with so many bytes would follow the last one in its chunk. */
static inline bool value_chunk_has_room(const ValueStore *store, size_t size) {
    return sizeof(Record) + size + sizeof(uint32_t) <= store->unused_size;
}

typedef struct {
    String text; /* which need not be followed by a zero byte */
    Value *target;
    uint32_t hash;
} StringLookup;

/* Looks for some hundreds of strings at once, with their cache misses overlapped. It sets each
 * hash, and each target to the value, or to zero if that was not found at the first try.
 *
 * Any number of threads may do this while one other calls value_add_string within the room left. */
void value_find_strings(const ValueStore *store, StringLookup *lookups, size_t count);
/* value_string, for a lookup that has its hash. */
Value value_add_string(ValueStore *store, const StringLookup *lookup);
/* Whether so many values can be added without moving a table. */
bool value_store_has_room(const ValueStore *store, size_t count);

static inline void value_prefetch_string(const ValueStore *store, const StringLookup *lookup) {
    __builtin_prefetch(&store->slots[lookup->hash & store->slot_mask], 1);
}

/* How far a store has grown. */
typedef struct {
    size_t records, loose_integers;
} ValueMark;

static inline ValueMark value_store_mark(const ValueStore *store) {
    return (ValueMark){store->records.count, store->large.loose.count};
}

/* Renumbers the values made since the mark, so that those of one column are consecutive. Each of
 * them must occur in the rows, which are updated, and nowhere else. */
void value_store_group_by_column(ValueStore *store, ValueMark mark, Value *rows, size_t row_count,
                                 uint32_t arity);

#endif
