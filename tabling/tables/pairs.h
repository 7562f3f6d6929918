/* Numbers for pairs of values, in order of first use. */
#ifndef OODDL_TABLING_TABLES_PAIRS_H
#define OODDL_TABLING_TABLES_PAIRS_H

#include "bes/equations/equation.h"
#include "datalog/functions/functions.h"

enum {
    PAIR_NUMBER = 2 /* the column after the fields */
};

/* The pairs that have each value in one field, newest first. */
typedef struct {
    KeyMap values;
    VECTOR(uint32_t) newest; /* by value */
    VECTOR(uint32_t) older;  /* by pair; NO_ROW after the oldest */
} Chains;

typedef struct Pairs {
    Function numbering; /* first, so that a literal's function leads here */
    Heap *heap;
    KeyMap numbers;
    Chains chains[2];
    uint32_t measured_count;
    /* Its atoms are of the two fields and the number. They need no trigger, since a pair is there
     * before any tuple has its number. */
    const Predicate *predicate;
    Estimate *estimate;
} Pairs;

Pairs *pairs_create(Heap *heap, const Predicate *predicate, Estimate *estimate);

static inline const Value *pairs_fields(const Pairs *pairs, Value number) {
    return key_map_key(&pairs->numbers, number);
}

/* Both take the two fields and the number. The first only reads; the second adds the pair if it is
 * new. */
Literal *pairs_atom(Heap *heap, const Pairs *pairs, const Argument *arguments);
Literal *pairs_numbering(Heap *heap, const Pairs *pairs, const Argument *arguments);

/* Null unless the literal is of the second kind. */
Pairs *pairs_numbered_by(const Literal *literal);
/* Brings the estimate of its atoms up to date. */
void pairs_measure(Pairs *pairs);

#endif
