#include "souffle/run/ledger.h"

#include <string.h>

void ledger_add(Ledger *ledger, const Value *tuple) {
    if (key_map_add(ledger->heap, &ledger->rows, tuple) == ledger->struck.count) {
        VECTOR_PUSH(ledger->heap, ledger->struck, false);
        ledger->live_count++;
    }
}

void ledger_strike(Ledger *ledger, const Value *tuple) {
    bool *struck = &ledger->struck.items[key_map_find(&ledger->rows, tuple)];
    ledger->live_count -= !*struck;
    *struck = true;
}

LedgerIndex *ledger_index(Ledger *ledger, const uint32_t *columns, uint32_t count) {
    for (size_t i = 0; i < ledger->indexes.count; i++) {
        LedgerIndex *index = ledger->indexes.items[i];
        if (index->keys.width == count &&
            memcmp(index->columns, columns, count * sizeof *columns) == 0)
            return index;
    }
    LedgerIndex *index = NEW(ledger->heap, LedgerIndex);
    *index = (LedgerIndex){.columns = columns, .keys = {.width = count}};
    VECTOR_PUSH(ledger->heap, ledger->indexes, index);
    return index;
}

static void index_next_row(Ledger *ledger, LedgerIndex *index) {
    uint32_t row = (uint32_t)index->next.count;
    Value key[OODDL_MAX_ARITY] = {0};
    for (uint32_t i = 0; i < index->keys.width; i++)
        key[i] = key_map_key(&ledger->rows, row)[index->columns[i]];
    VECTOR_PUSH(ledger->heap, index->next, NO_ROW);
    uint32_t number = key_map_add(ledger->heap, &index->keys, key);
    if (number == index->chains.count)
        VECTOR_PUSH(ledger->heap, index->chains, (Chain){row, row});
    else
        index->next.items[index->chains.items[number].last] = row;
    index->chains.items[number].last = row;
}

uint32_t ledger_find(Ledger *ledger, LedgerIndex *index, const Value *key) {
    while (index->next.count < ledger->rows.count)
        index_next_row(ledger, index);
    uint32_t number = key_map_find(&index->keys, key);
    if (number == NO_ROW)
        return NO_ROW;
    Chain *chain = &index->chains.items[number];
    while (chain->first != chain->last && ledger->struck.items[chain->first])
        chain->first = index->next.items[chain->first];
    return chain->first;
}

/* Struck rows leave the chain, but for its last, to which the next row will be linked. */
uint32_t ledger_next(const Ledger *ledger, LedgerIndex *index, uint32_t row) {
    uint32_t *next = index->next.items;
    while (next[row] != NO_ROW && ledger->struck.items[next[row]] && next[next[row]] != NO_ROW)
        next[row] = next[next[row]];
    return next[row];
}
