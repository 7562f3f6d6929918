/* Interning strings. The names in real facts are long, and mostly begin like one that came just
 * before: the variables of a method, the files of a folder. Such a string is stored as a suffix,
 * which borrows the rest from a whole string a little earlier in the same chunk. */
#include <assert.h>

#include "base/hash.h"
#include "base/value/pieces.h"
#include "base/value/store.h"

enum {
#ifdef OODDL_STRESS
    SHORTEST_PREFIX = 1,
    SMALL_STORE = 1,
#else
    SHORTEST_PREFIX = 24,
    SMALL_STORE = 1 << 22, /* bytes; in a smaller one, whole strings are worth their speed */
#endif
    MUCH_MORE = 24, /* bytes */
    PREFIX_BITS = 13,
    LONGEST_PREFIX = (1 << PREFIX_BITS) - 1,
    FARTHEST_LENDER = (1 << (32 - PREFIX_BITS)) - 1 /* in words */
};

#define LEAD ((size_t)12) /* lookups between one step of value_find_strings and the next */

static inline const Record *lender_of(const Record *suffix) {
    return (const Record *)((const uint32_t *)suffix - (suffix->words[0] >> PREFIX_BITS));
}

static inline Pieces pieces_of(const Record *record) {
    if (!record->marked)
        return (Pieces){{"", 0}, {(const char *)record->words, record->length}};
    size_t borrowed = record->words[0] & LONGEST_PREFIX;
    return (Pieces){{(const char *)lender_of(record)->words, borrowed},
                    {(const char *)(record->words + 1), record->length - borrowed}};
}

static inline bool is_string(const Record *record, const char *bytes, size_t length) {
    if (record->kind != OODDL_STRING || record->length != length)
        return false;
    if (!record->marked)
        return memcmp(record->words, bytes, length) == 0;
    Pieces own = pieces_of(record);
    return memcmp(own.rest.bytes, bytes + own.prefix.length, own.rest.length) == 0 &&
           memcmp(own.prefix.bytes, bytes, own.prefix.length) == 0;
}

static size_t at_most(size_t count, size_t limit) {
    return count < limit ? count : limit;
}

/* How much of a new string's start could be borrowed. */
typedef struct {
    const Record *lender; /* or null */
    size_t length;
} Loan;

static void remember(Recent *recent, const Record *record) {
    recent->records[recent->turn++ % RECENT_COUNT] = record;
}

/* Whether a recent suffix, were it whole, would have had much more to lend. Then a new group of
 * names has begun, which should have a lender of its own. */
static bool outgrows(const ValueStore *store, Loan loan, String text) {
    size_t wanted = loan.length + MUCH_MORE;
    for (size_t i = 0; i < RECENT_COUNT && wanted <= text.length; i++) {
        const Record *suffix = store->suffixes.records[i];
        if (suffix &&
            pieces_mismatch(pieces_of(suffix), (Pieces){.rest = text}, 0, wanted) == wanted)
            return true;
    }
    return false;
}

static Loan find_loan(const ValueStore *store, String text) {
    Loan best = {NULL, SHORTEST_PREFIX - 1};
    for (size_t i = 0; i < RECENT_COUNT; i++) {
        const Record *whole = store->lenders.records[i];
        size_t most = whole ? at_most(at_most(whole->length, text.length), LONGEST_PREFIX) : 0;
        if (most <= best.length ||
            ((const char *)whole->words)[best.length] != text.bytes[best.length])
            continue;
        size_t same = count_agreeing((const char *)whole->words, text.bytes, most);
        if (same > best.length)
            best = (Loan){whole, same};
    }
    return best.lender && !outgrows(store, best, text) ? best : (Loan){NULL, 0};
}

static void copy_text(void *target, String text) {
    memcpy(target, text.bytes, text.length);
    ((char *)target)[text.length] = '\0';
}

/* Null unless it can be put in the chunk of its lender, and near enough. */
static Record *new_suffix(ValueStore *store, String text, Loan loan) {
    String rest = {text.bytes + loan.length, text.length - loan.length};
    size_t size = sizeof(uint32_t) + rest.length + 1;
    if (!loan.lender || !value_chunk_has_room(store, size) ||
        (size_t)(store->unused - (const char *)loan.lender) / 4 >= FARTHEST_LENDER)
        return NULL;
    Record *record = value_new_record(store, OODDL_STRING, text.length, size);
    size_t distance = (size_t)((const uint32_t *)record - (const uint32_t *)loan.lender);
    record->marked = true;
    record->words[0] = (uint32_t)(distance << PREFIX_BITS | loan.length);
    copy_text(record->words + 1, rest);
    remember(&store->suffixes, record);
    return record;
}

static Record *new_string(ValueStore *store, String text) {
    bool shares = text.length >= SHORTEST_PREFIX && store->record_bytes >= SMALL_STORE;
    Record *record = shares ? new_suffix(store, text, find_loan(store, text)) : NULL;
    if (record)
        return record;
    record = value_new_record(store, OODDL_STRING, text.length, text.length + 1);
    copy_text(record->words, text);
    if (shares && (char *)record->words + text.length + 1 == store->unused)
        remember(&store->lenders, record);
    return record;
}

static Value intern_string(ValueStore *store, const char *bytes, size_t length, uint32_t hash) {
    for (size_t i = hash & store->slot_mask; store->slots[i].value;
         i = (i + 1) & store->slot_mask) {
        if (store->slots[i].hash == hash &&
            is_string(value_record(store, store->slots[i].value), bytes, length))
            return store->slots[i].value;
    }
    return value_publish(store, new_string(store, (String){bytes, length}), hash);
}

Value value_string(ValueStore *store, const char *bytes, size_t length) {
    return intern_string(store, length ? bytes : "", length,
                         hash_bytes(bytes, length, OODDL_STRING));
}

Value value_add_string(ValueStore *store, const StringLookup *lookup) {
    return intern_string(store, lookup->text.bytes, lookup->text.length, lookup->hash);
}

/* The tables, read once: their neighbours in the store change while another thread adds values. */
typedef struct {
    const ValueSlot *slots;
    size_t mask;
    Record *const *records;
} Tables;

static inline void fetch_slot(Tables tables, StringLookup *lookup) {
    lookup->hash = hash_bytes(lookup->text.bytes, lookup->text.length, OODDL_STRING);
    __builtin_prefetch(&tables.slots[lookup->hash & tables.mask]);
    __builtin_prefetch(&tables.slots[(lookup->hash + 2) & tables.mask]);
}

static inline void fetch_address(Tables tables, StringLookup *lookup) {
    size_t i = lookup->hash & tables.mask;
    Value value;
    while ((value = __atomic_load_n(&tables.slots[i].value, __ATOMIC_ACQUIRE)) &&
           tables.slots[i].hash != lookup->hash)
        i = (i + 1) & tables.mask;
    *lookup->target = value;
    if (value)
        __builtin_prefetch(&tables.records[value - FIRST_INTERNED]);
}

static inline void fetch_record(Tables tables, const StringLookup *lookup) {
    if (!*lookup->target)
        return;
    const char *bytes = (const char *)tables.records[*lookup->target - FIRST_INTERNED];
    __builtin_prefetch(bytes);
    __builtin_prefetch(bytes + lookup->text.length / 2);
    __builtin_prefetch(bytes + sizeof(Record) + lookup->text.length);
}

static inline void fetch_prefix(Tables tables, const StringLookup *lookup) {
    if (!*lookup->target || lookup->text.length < SHORTEST_PREFIX)
        return;
    const Record *record = tables.records[*lookup->target - FIRST_INTERNED];
    if (record->kind == OODDL_STRING && record->marked) {
        String prefix = pieces_of(record).prefix;
        __builtin_prefetch(prefix.bytes);
        __builtin_prefetch(prefix.bytes + prefix.length - 1);
    }
}

static inline void confirm(Tables tables, const StringLookup *lookup) {
    Value value = *lookup->target;
    if (value &&
        !is_string(tables.records[value - FIRST_INTERNED], lookup->text.bytes, lookup->text.length))
        *lookup->target = 0;
}

/* A lookup reads a slot, then a record's address, the record, and any prefix. Each step asks for
 * the next of these and runs some way ahead of the step that needs it, with the expected value in
 * the target. */
void value_find_strings(const ValueStore *store, StringLookup *lookups, size_t count) {
    Tables tables = {store->slots, store->slot_mask, store->records.items};
    for (size_t i = 0; i < count + 4 * LEAD; i++) {
        if (i < count)
            fetch_slot(tables, &lookups[i]);
        if (i - LEAD < count)
            fetch_address(tables, &lookups[i - LEAD]);
        if (i - 2 * LEAD < count)
            fetch_record(tables, &lookups[i - 2 * LEAD]);
        if (i - 3 * LEAD < count)
            fetch_prefix(tables, &lookups[i - 3 * LEAD]);
        if (i - 4 * LEAD < count)
            confirm(tables, &lookups[i - 4 * LEAD]);
    }
}

Pieces value_to_pieces(const ValueStore *store, Value string) {
    return pieces_of(value_record(store, string));
}

String value_read_string(const ValueStore *store, Value string, Text *buffer) {
    Pieces pieces = value_to_pieces(store, string);
    if (pieces.prefix.length == 0)
        return pieces.rest;
    buffer->length = 0;
    text_add_pieces(buffer, pieces);
    return (String){text_string(buffer), pieces_length(pieces)};
}

/* A suffix is replaced by a whole record, for good. */
String value_to_string(const ValueStore *store, Value value) {
    assert(value_kind(store, value) == OODDL_STRING);
    Record **record = &store->records.items[value - FIRST_INTERNED];
    if ((*record)->marked) {
        Pieces pieces = pieces_of(*record);
        Record *whole = heap_allocate_raw(store->heap, sizeof(Record) + pieces_length(pieces) + 1);
        *whole = (Record){.kind = OODDL_STRING, .length = (*record)->length};
        memcpy(whole->words, pieces.prefix.bytes, pieces.prefix.length);
        copy_text((char *)whole->words + pieces.prefix.length, pieces.rest);
        *record = whole;
    }
    return (String){(const char *)(*record)->words, (*record)->length};
}
