/* A relation held as rows: each maps a key to the set of values of one more column, its elements.
 * A relation with no such column has the one element UNIT in each row.
 *
 * Readers see a row once its set is not empty. Sets and indexes change only in table_absorb,
 * table_replace and table_remove, so anything that a reader holds stays valid between those calls;
 * adding a row moves only the keys and the handles.
 */
#ifndef OODDL_STORE_TABLE_H
#define OODDL_STORE_TABLE_H

#include "store/index.h"
#include "store/set.h"

#define UNIT ((Value)0)

typedef struct {
    Heap *heap;
    KeyMap keys;
    VECTOR(Set) sets;
    /* In place of `sets`, for some views of facts: each row's only element, or NO_VALUE. */
    Value *singles;
    uint64_t tuple_count;
    uint64_t next_pruning; /* the count at which its indexes must have earned their keep */
    bool of_facts;         /* evaluation adds nothing to it */
    bool loses;            /* elements have been removed */
    bool replaces;         /* elements come and go, so no index may hold them */
    Index *indexes;
    struct RareIndex *rare;         /* or null */
    struct Projection *projections; /* see store/projection.h */
    SetBuffer buffer;
} Table;

Table table_create(Heap *heap, uint32_t key_width);

/* Both free the memory. No probe of the table may be used again. */
void table_clear(Table *table);
void table_drop_indexes(Table *table);

static inline uint32_t table_add_row(Table *table, const Value *key) {
    uint32_t row = key_map_add(table->heap, &table->keys, key);
    if (row == table->sets.count)
        VECTOR_PUSH(table->heap, table->sets, (Set){0});
    return row;
}

/* Adds elements that the row lacks. True if it took over their storage, as an empty row does. */
bool table_absorb(Table *table, uint32_t row, const Set *elements);
/* Makes `element` the row's only one. */
void table_replace(Table *table, uint32_t row, Value element);
/* Removes elements that the row has. An empty row keeps its number. */
void table_remove(Table *table, uint32_t row, const Set *elements);

/* A way to find rows by some of their key and perhaps an element, with indexes made when it first
 * needs them.
 *
 * Finding rows by element either tests each row's set or uses an index with an entry for every
 * tuple. Which is cheaper is unknown in advance, so a probe tests until it has wasted about what
 * the index would cost, and then builds it. Well before that it indexes the rare elements.
 * An index that was of little use while its table doubled is dropped, and built again if need be.
 */
typedef struct {
    Heap *heap; /* its owner's, which may go before the table's */
    Table *table;
    const uint32_t *positions; /* in the key, ascending */
    uint32_t position_count;
    bool by_element;
    bool once; /* one of the rows will do */
    Index *index;
    uint64_t wasted;
    uint32_t only; /* the row that a whole key found */
    VECTOR(uint32_t) found;
} Probe;

/* Builds the index by key. After that, only a search by element changes the table. */
void probe_prepare(Probe *probe);
/* `values` has one for each position, and then the element. Valid until the probe's next use. */
Rows probe_find(Probe *probe, const Value *values);
void probe_release(Probe *probe);

#endif
