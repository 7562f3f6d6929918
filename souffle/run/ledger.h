/* A relation's tuples in order of arrival, which every lookup keeps to. */
#ifndef OODDL_SOUFFLE_RUN_LEDGER_H
#define OODDL_SOUFFLE_RUN_LEDGER_H

#include "store/key_map.h"

typedef struct {
    uint32_t first, last;
} Chain;

typedef struct {
    const uint32_t *columns;
    KeyMap keys;
    VECTOR(Chain) chains;  /* by key */
    VECTOR(uint32_t) next; /* by row */
} LedgerIndex;

typedef struct {
    Heap *heap;
    KeyMap rows;
    VECTOR(bool) struck; /* by row */
    uint32_t live_count;
    VECTOR(LedgerIndex *) indexes;
} Ledger;

void ledger_add(Ledger *ledger, const Value *tuple);
/* The tuple must have been added. It cannot be again. */
void ledger_strike(Ledger *ledger, const Value *tuple);

/* The columns must last as long as the ledger. */
LedgerIndex *ledger_index(Ledger *ledger, const uint32_t *columns, uint32_t count);
/* The first row with this key, and the one after a row; or NO_ROW. They may be struck. */
uint32_t ledger_find(Ledger *ledger, LedgerIndex *index, const Value *key);
uint32_t ledger_next(const Ledger *ledger, LedgerIndex *index, uint32_t row);

#endif
