/* A predicate's facts, apart from what its rules derive. Each index is built when first needed. */
#ifndef OODDL_EXPLAIN_FACTS_H
#define OODDL_EXPLAIN_FACTS_H

#include "explain/inquiry.h"
#include "store/key_map.h"

ooddl_rows inquiry_all_facts(Inquiry *inquiry, const Predicate *predicate);

/* Walks the facts that agree with `tuple` on the key columns, by row number, up to NO_ROW. */
typedef struct {
    const Value *rows;
    const uint32_t *next;
    uint32_t row;
} FactCursor;

FactCursor inquiry_facts_of_key(Inquiry *inquiry, const Predicate *predicate, const Value *tuple);
/* The first row that is this very tuple, or NO_ROW. */
uint32_t inquiry_fact_row(Inquiry *inquiry, const Predicate *predicate, const Value *tuple);
bool inquiry_column_has(Inquiry *inquiry, const Predicate *predicate, uint32_t column, Value value);

#endif
