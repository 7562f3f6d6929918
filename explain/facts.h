/* A predicate's facts, apart from what its rules derive. Each index is built when first needed. */
#ifndef OODDL_EXPLAIN_FACTS_H
#define OODDL_EXPLAIN_FACTS_H

#include "explain/inquiry.h"
#include "store/key_map.h"

/* Its one rule lists a set that OODL gave to a rule value, in the hidden first column. */
static inline bool is_given_set(const Predicate *predicate) {
    return steady_count(predicate) && predicate->columns[0]->hidden && predicate->ordered &&
           !predicate->helper;
}

/* To the user, it has facts and no rules. */
static inline bool is_stored(const Predicate *predicate) {
    return (predicate->rule_count == 0 && !predicate->lattice) || is_given_set(predicate);
}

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
/* One column of a stored predicate. */
typedef struct {
    const Predicate *predicate; /* null for none */
    Value set;                  /* that was given; else NO_VALUE */
    uint32_t index;
} FactColumn;

FactColumn fact_column(const Literal *atom, const Value *variables, uint32_t index);
bool inquiry_column_has(Inquiry *inquiry, FactColumn column, Value value);

#endif
